//! Finds MUMPS and generates the bindings.

use std::env;
use std::path::PathBuf;

fn variable(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn main() {
    let prefix = variable("MUMPS_DIR").map(PathBuf::from);
    let root = prefix.clone().unwrap_or_else(|| "/usr".into());
    let candidates = match variable("MUMPS_INCLUDE_DIR") {
        Some(folder) => vec![folder.into()],
        None => ["include", "include/mumps", "include/MUMPS"].map(|end| root.join(end)).to_vec(),
    };
    let Some(headers) = candidates.iter().find(|folder| folder.join("zmumps_c.h").exists()) else {
        panic!("zmumps_c.h is not in {candidates:?}: install libmumps-dev, or set MUMPS_DIR");
    };

    for folder in prefix.iter().flat_map(|prefix| [prefix.join("lib"), prefix.join("lib64")]) {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    let flags = variable("MUMPS_LIBS");
    for word in flags.as_deref().unwrap_or("-lzmumps -lmumps_common").split_whitespace() {
        match word.strip_prefix("-L") {
            Some(folder) => println!("cargo::rustc-link-search=native={folder}"),
            None => println!("cargo::rustc-link-lib={}", word.strip_prefix("-l").unwrap_or(word)),
        }
    }

    bindgen::builder()
        .header_contents("mumps.h", "#include <zmumps_c.h>\ntypedef MUMPS_INT MumpsInt;")
        .clang_arg(format!("-I{}", headers.display()))
        .allowlist_item("zmumps_c|MumpsInt|MUMPS_VERSION")
        .derive_default(true)
        .generate_comments(false)
        .generate_cstr(true)
        .generate()
        .expect("MUMPS's headers can be read")
        .write_to_file(
            PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo")).join("mumps.rs"),
        )
        .expect("the bindings can be written");
}
