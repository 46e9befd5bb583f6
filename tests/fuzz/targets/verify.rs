//! Whatever verifies is prime.
#![no_main]

use ecverify::{Certificate, Options, verify};
use rug::integer::IsPrime;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    (options.threads, options.max_bits) = (1, 200);
    if let Ok(certificate) = Certificate::from_bytes(bytes)
        && verify(&certificate, &options).is_ok()
    {
        assert_ne!(certificate.n.is_probably_prime(25), IsPrime::No);
    }
});
