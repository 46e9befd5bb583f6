//! Exact sums of products of integers, in pairs of doubles.
//!
//! An *accumulator* sums products of integers exactly. Its `high` part starts in the binade whose
//! doubles are 2^s apart, and must stay there, ends included. For each product:
//!
//! ```text
//! t = fma(a, b, high);   low += fma(a, b, high − t);   high = t
//! ```
//!
//! `high − t` is exact, as both lie in one binade. The second `fma` gives t's rounding error, an integer
//! of at most 2^(s−1) in size, so it is exact too. `low` starts at 3·2^51, so while the errors total at
//! most 2^51 it stays where doubles are 1 apart. Within a binade a double's bits are linear in its
//! value. So both parts are read as integers, with no conversion.
//!
//! Every user of an accumulator states why it stays within those two bounds. They hold for all
//! operands, and assume only rounding to nearest, which Rust requires of every thread.

use super::fma::{Doubles, FloatVector, OFFSET, two_to};
use crate::arith::vector::instruction_set::Vector;
use crate::arith::vector::multiples::Multiples;
use crate::arith::vector::radix::Radix;

pub const RADIX: Radix = Radix(50);
/// Where an accumulator's `low` starts. Adding it to a double of at most 2^51 in size rounds that
/// to an integer.
pub const LOW_START: f64 = 3.0 * two_to(51);

/// Where an accumulator's `high` starts, and the s for which it counts in units of 2^s.
#[derive(Clone, Copy)]
pub struct Accumulator {
    pub start: f64,
    ulp_bits: u32,
}

impl Accumulator {
    /// For partial sums of at most 2^(51+s) in size, rounding errors included.
    pub const fn signed(ulp_bits: u32) -> Self {
        let start = 3.0 * two_to(51 + ulp_bits);
        Self { start, ulp_bits }
    }

    /// For products that are not negative, and total at most 2^(52+s), rounding errors included.
    const fn rising(ulp_bits: u32) -> Self {
        let start = two_to(52 + ulp_bits);
        Self { start, ulp_bits }
    }

    /// The bits of `low` and `high` when the sum is zero.
    pub const fn bias(self) -> [u64; 2] {
        [LOW_START.to_bits(), self.start.to_bits()]
    }

    #[inline(always)]
    pub fn empty<D: Doubles>(self, isa: D) -> [D::Vector; 2] {
        [isa.float(LOW_START), isa.float(self.start)]
    }

    /// The accumulator after one product, in three operations. With s ≤ 51, `start + LOW_START` is
    /// a double, and so is its difference from t: a multiple of 2^s below 2^(53+s).
    #[inline(always)]
    pub fn first<D: Doubles>(self, isa: D, a: D::Vector, b: D::Vector) -> [D::Vector; 2] {
        let t = isa.float(self.start).plus_product(a, b);
        [
            isa.float(self.start + LOW_START)
                .minus(t)
                .plus_product(a, b),
            t,
        ]
    }

    /// The sum as two integers, low and high, whose value is low + 2^s·high.
    #[inline(always)]
    pub fn read<D: Doubles>(self, isa: D, [low, high]: [D::Vector; 2]) -> [D::Vector; 2] {
        [
            low - isa.splat(self.bias()[0]),
            high - isa.splat(self.bias()[1]),
        ]
    }
}

/// Adds a·b to an accumulator.
#[inline(always)]
pub fn accumulate<L: FloatVector>([low, high]: [L; 2], a: L, b: L) -> [L; 2] {
    let t = high.plus_product(a, b);
    [low.plus(high.minus(t).plus_product(a, b)), t]
}

/// Two products of differences of limbs are each at most (2^50 − 1)² in size, so with their rounding
/// errors of 2^49 they stay below 2^101.
pub const BLOCK: Accumulator = Accumulator::signed(RADIX.0);
/// Up to four products of limbs, where a doubled one counts twice: below 2^102 in the same way.
pub const PLAIN: Accumulator = Accumulator::rising(RADIX.0);

/// Winograd's pairing, which takes two products of limbs in one multiplication:
///
/// ```text
/// (a₀ − b₁)(a₁ − b₀) = a₀a₁ + b₀b₁ − (a₀b₀ + a₁b₁)
/// ```
///
/// This gives the bits of a [`BLOCK`] accumulator for a₀a₁ + a₂a₃ + b₀b₁ + b₂b₃ − Σ aᵢbᵢ, from
/// limbs in offset form. The products of an operand's limbs with each other are its *correction*.
/// They recur from column to column, so callers sum them beforehand.
#[inline(always)]
pub fn block<D: Doubles>(isa: D, a: &[D::Vector; 4], b: &[D::Vector; 4]) -> [D::Vector; 2] {
    let first = BLOCK.first(isa, a[0].minus(b[1]), a[1].minus(b[0]));
    accumulate(first, a[2].minus(b[3]), a[3].minus(b[2]))
}

/// The bits of a [`BLOCK`] accumulator for b₀b₁ + b₂b₃, from limbs in offset form.
#[inline(always)]
pub fn correction<D: Doubles>(isa: D, b: &[D::Vector; 4]) -> [D::Vector; 2] {
    let offset = isa.float(OFFSET);
    let first = BLOCK.first(isa, b[0].minus(offset), b[1].minus(offset));
    accumulate(first, b[2].minus(offset), b[3].minus(offset))
}

/// Limbs are in offset form, below 2^53, and multipliers total at most 2^44 less a little, so the sum is
/// below 2^97. The errors of 128 terms total at most 2^51.
const MULTIPLES: Accumulator = Accumulator::rising(45);

impl<D: Doubles> Multiples for D {
    #[inline(always)]
    fn multiplier(self, c: D::Vector) -> D::Vector {
        self.offset(c).minus(self.float(OFFSET))
    }

    #[inline(always)]
    fn no_multiples(self) -> [D::Vector; 2] {
        MULTIPLES.empty(self)
    }

    #[inline(always)]
    fn add_multiple(self, sum: [D::Vector; 2], limb: D::Vector, c: D::Vector) -> [D::Vector; 2] {
        accumulate(sum, self.offset(limb), c)
    }

    #[inline(always)]
    fn halves(self, radix: Radix, sum: [D::Vector; 2], total: D::Vector) -> [D::Vector; 2] {
        let ([low, high], s) = (MULTIPLES.read(self, sum), MULTIPLES.ulp_bits);
        // The limbs' offset has added 2^52 times the total of the multipliers.
        let high = high - total.shift_left(52 - s);
        [
            low + radix.limb(self, high.shift_left(s)),
            high.shift_right_signed(radix.0 - s),
        ]
    }
}
