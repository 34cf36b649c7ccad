//! Finds MUMPS and generates the bindings.

mod library;

use library::{Library, write_bindings};

const MUMPS: Library = Library {
    name: "MUMPS",
    header: "zmumps_c.h",
    header_folders: &["include", "include/mumps", "include/MUMPS"],
    default_flags: "-lzmumps -lmumps_common",
    debian_package: "libmumps-dev",
};

fn main() {
    MUMPS.link();
    write_bindings(
        bindgen::builder()
            .header_contents("mumps.h", "#include <zmumps_c.h>\ntypedef MUMPS_INT MumpsInt;")
            .clang_arg(format!("-I{}", MUMPS.headers().display()))
            .allowlist_item("zmumps_c|MumpsInt|MUMPS_VERSION")
            .derive_default(true)
            .generate_comments(false),
    );
}
