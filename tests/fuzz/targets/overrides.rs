//! Each line is one `--set`.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let overrides: Vec<String> = text.lines().map(str::to_owned).collect();
    cotree_fuzz::check_case(include_bytes!("../../../config/copper_bar.toml"), &overrides);
});
