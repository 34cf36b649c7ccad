//! Finds hypre, compiles the shim against it and generates the bindings.

use std::env;
use std::path::PathBuf;

fn variable(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn main() {
    let prefix = variable("HYPRE_DIR").map(PathBuf::from);
    let root = prefix.clone().unwrap_or_else(|| "/usr".into());
    let candidates = match variable("HYPRE_INCLUDE_DIR") {
        Some(folder) => vec![folder.into()],
        None => vec![root.join("include"), root.join("include/hypre")],
    };
    let Some(headers) = candidates.iter().find(|folder| folder.join("HYPRE.h").exists()) else {
        panic!("HYPRE.h is not in {candidates:?}: install libhypre-dev, or set HYPRE_DIR");
    };
    let mpi =
        build_probe_mpi::probe().expect("MPI is needed: install libopenmpi-dev, or set MPICC");
    let includes: Vec<_> = [headers].into_iter().chain(&mpi.include_paths).collect();

    println!("cargo::rerun-if-changed=src/shim.c");
    println!("cargo::rerun-if-changed=src/shim.h");
    cc::Build::new().file("src/shim.c").includes(&includes).warnings(false).compile("cotree_shim");

    for folder in prefix.iter().flat_map(|prefix| [prefix.join("lib"), prefix.join("lib64")]) {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    for word in variable("HYPRE_LIBS").as_deref().unwrap_or("-lHYPRE").split_whitespace() {
        match word.strip_prefix("-L") {
            Some(folder) => println!("cargo::rustc-link-search=native={folder}"),
            None => println!("cargo::rustc-link-lib={}", word.strip_prefix("-l").unwrap_or(word)),
        }
    }

    bindgen::builder()
        .header("src/shim.h")
        .clang_args(includes.iter().map(|folder| format!("-I{}", folder.display())))
        .allowlist_item("cotree_.*|HYPRE_RELEASE_VERSION")
        .generate_cstr(true)
        .generate()
        .expect("hypre's headers can be read")
        .write_to_file(PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo")).join("shim.rs"))
        .expect("the bindings can be written");
}
