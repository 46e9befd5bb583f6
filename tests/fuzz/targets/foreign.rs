//! Whatever converts is prime.
#![no_main]

use rug::integer::IsPrime;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ecprove::Options::default();
    options.threads = 1;
    match ecprove::convert(bytes, &options) {
        Ok(converted) => assert_ne!(converted.certificate.n.is_probably_prime(25), IsPrime::No),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
