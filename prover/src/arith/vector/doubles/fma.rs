//! What an instruction set must supply to multiply in doubles.

use crate::arith::vector::instruction_set::{InstructionSet, Timings, Vector};

/// A limb in *offset form* is this double plus the limb, so its low bits are those of the limb.
pub const OFFSET: f64 = two_to(52);

pub const fn two_to(exponent: u32) -> f64 {
    f64::from_bits((1023 + exponent as u64) << 52)
}

/// A vector whose lanes are read as doubles. Each operation rounds once.
pub trait FloatVector: Vector {
    fn plus(self, b: Self) -> Self;
    fn minus(self, b: Self) -> Self;
    fn times(self, b: Self) -> Self;
    /// self + a·b.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// self − a·b.
    fn minus_product(self, a: Self, b: Self) -> Self;
}

/// An instruction set with four lanes and a fused multiply-add. That is all that the kernels need
/// of it.
pub trait Doubles: InstructionSet<Vector: FloatVector> {
    const TIMINGS: Timings;

    #[inline(always)]
    fn float(self, value: f64) -> Self::Vector {
        self.splat(value.to_bits())
    }

    /// The double 2^52 + limb, for a limb in [0, 2^52).
    #[inline(always)]
    fn offset(self, limb: Self::Vector) -> Self::Vector {
        limb | self.float(OFFSET)
    }
}
