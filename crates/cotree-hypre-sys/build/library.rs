//! Finds an installed C library, by the variables `NAME_DIR`, `NAME_INCLUDE_DIR` and `NAME_LIBS`.
//!
//! Both `-sys` crates build with this file; one has it as a link.

use std::env;
use std::path::PathBuf;

pub(crate) struct Library {
    /// As it starts the variables' names.
    pub(crate) name: &'static str,
    pub(crate) header: &'static str,
    /// Where the header may lie under the prefix.
    pub(crate) header_folders: &'static [&'static str],
    pub(crate) default_flags: &'static str,
    pub(crate) debian_package: &'static str,
}

impl Library {
    fn variable(&self, suffix: &str) -> Option<String> {
        let name = format!("{}_{suffix}", self.name);
        println!("cargo::rerun-if-env-changed={name}");
        env::var(name).ok().filter(|value| !value.is_empty())
    }

    /// The folder of its headers.
    pub(crate) fn headers(&self) -> PathBuf {
        let Self { name, header, debian_package, .. } = self;
        let prefix = PathBuf::from(self.variable("DIR").unwrap_or_else(|| "/usr".into()));
        let candidates: Vec<PathBuf> = match self.variable("INCLUDE_DIR") {
            Some(folder) => vec![folder.into()],
            None => self.header_folders.iter().map(|folder| prefix.join(folder)).collect(),
        };
        let found = candidates.iter().find(|folder| folder.join(header).exists());
        found.cloned().unwrap_or_else(|| {
            panic!("{header} is not in {candidates:?}: install {debian_package}, or set {name}_DIR")
        })
    }

    /// Tells cargo to link it.
    pub(crate) fn link(&self) {
        if let Some(prefix) = self.variable("DIR") {
            println!("cargo::rustc-link-search=native={prefix}/lib");
            println!("cargo::rustc-link-search=native={prefix}/lib64");
        }
        for word in
            self.variable("LIBS").as_deref().unwrap_or(self.default_flags).split_whitespace()
        {
            match word.strip_prefix("-L") {
                Some(folder) => println!("cargo::rustc-link-search=native={folder}"),
                None => {
                    println!("cargo::rustc-link-lib={}", word.strip_prefix("-l").unwrap_or(word))
                }
            }
        }
    }
}

/// Writes `bindings.rs`, which the crate includes.
pub(crate) fn write_bindings(builder: bindgen::Builder) {
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo"));
    let bindings = builder.generate_cstr(true).generate().expect("the headers can be read");
    bindings.write_to_file(folder.join("bindings.rs")).expect("the bindings can be written");
}
