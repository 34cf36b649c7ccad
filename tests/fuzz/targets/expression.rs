#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| cotree_fuzz::check_expression(text));
