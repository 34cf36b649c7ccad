//! Finds hypre, compiles the shim against it and generates the bindings.

mod library;

use library::{Library, write_bindings};

const HYPRE: Library = Library {
    name: "HYPRE",
    header: "HYPRE.h",
    header_folders: &["include", "include/hypre"],
    default_flags: "-lHYPRE",
    debian_package: "libhypre-dev",
};

fn main() {
    let mpi =
        build_probe_mpi::probe().expect("MPI is needed: install libopenmpi-dev, or set MPICC");
    let includes: Vec<_> = [HYPRE.headers()].into_iter().chain(mpi.include_paths).collect();

    println!("cargo::rerun-if-changed=src/shim.c");
    println!("cargo::rerun-if-changed=src/shim.h");
    cc::Build::new().file("src/shim.c").includes(&includes).warnings(false).compile("cotree_shim");
    HYPRE.link();

    write_bindings(
        bindgen::builder()
            .header("src/shim.h")
            .clang_args(includes.iter().map(|folder| format!("-I{}", folder.display())))
            .allowlist_item("cotree_.*|HYPRE_RELEASE_VERSION"),
    );
}
