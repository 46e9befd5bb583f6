//! What follows from the size of a number alone.

use rug::Integer;

use crate::arith;

/// The modelled time of one modular exponentiation, with a modulus and an exponent of this length.
pub fn modexp_seconds(bits: u32) -> f64 {
    f64::from(bits) * arith::mul_seconds(bits)
}

/// Whether a certificate needs a step for this prime.
pub fn needs_step(q: &Integer) -> bool {
    q.significant_bits() > 64
}

/// log₂ x for x > 0, to within 2^−20 and alike on every machine.
pub fn log2(x: &Integer) -> f64 {
    let (mantissa, exponent) = x.to_f64_exp();
    f64::from(exponent) + (libm::log2(mantissa) * 1_048_576.0).round() / 1_048_576.0
}
