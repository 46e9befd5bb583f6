//! The time of a modular multiplication: in the fixed cost model that determines certificates, and
//! on each back end.

use crate::Backend;

/// A number of at least this many bits counts as long. On a shorter one, a test for compositeness
/// takes a few milliseconds.
pub const LONG_BITS: u32 = 4_096;

/// The fixed model of the time of one modular squaring.
///
/// Every choice that affects a certificate depends on this, and never on a clock or on the back
/// end, so that every machine makes the same choices. The logarithm is `libm`'s, which is the same
/// everywhere.
pub fn mul_seconds(bits: u32) -> f64 {
    let lines = f64::from(bits) / 416.0 + 0.5;
    (1e-7 + 9e-9 * lines * lines)
        .min(3e-7 + 5.5e-9 * lines * lines)
        .min(2e-6 + 4e-8 * lines * libm::log2(lines + 2.0))
}

/// The ratio of this back end's real time to that of the fixed model. No certificate may depend on
/// it.
pub fn slowdown(backend: Backend, bits: u32) -> f64 {
    #[cfg(vectors)]
    if let Some(kernels) = super::vector::detect(backend) {
        return kernels.timings().slowdown;
    }
    #[cfg(not(vectors))]
    let _ = backend;
    // GMP has no overhead to speak of on short numbers, and falls behind as they grow.
    (1.5 + f64::from(bits) / 1_500.0).min(5.0)
}

/// The time of one modular squaring on this back end. It is used for estimates, and to decide
/// whether to use a second core.
pub fn real_seconds(backend: Backend, bits: u32) -> f64 {
    mul_seconds(bits) * slowdown(backend, bits)
}
