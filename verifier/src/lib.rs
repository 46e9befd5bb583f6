//! Checks ecprove primality certificates.
#![forbid(unsafe_code)]
