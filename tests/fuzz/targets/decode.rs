//! Whatever decodes is written back as bytes that decode to the same.
#![no_main]

use ecverify::Certificate;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Certificate::from_bytes(bytes) {
        Ok(read) => assert_eq!(Certificate::from_bytes(&read.to_cbor()), Ok(read)),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
