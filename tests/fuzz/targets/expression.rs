//! Any text gets an error, or a value that reads back from its decimal form.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    match ecprove::evaluate(text) {
        Ok((n, _)) if n.significant_bits() < 10_000 => {
            assert_eq!(ecprove::evaluate(&n.to_string()).unwrap().0, n);
        }
        Ok(_) => {}
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
