//! What an instruction set supplies for linear combinations.

use super::instruction_set::InstructionSet;
use super::radix::Radix;

/// Exact sums of up to [`MAX_TERMS`] small multiples of limbs.
///
/// Limbs are in [0, 2^52). Multipliers are not negative, and total at most 2^44.
pub trait Multiples: InstructionSet {
    /// The form in which [`Self::add_multiple`] takes a multiplier.
    fn multiplier(self, c: Self::Vector) -> Self::Vector;
    fn no_multiples(self) -> [Self::Vector; 2];
    fn add_multiple(
        self,
        sum: [Self::Vector; 2],
        limb: Self::Vector,
        c: Self::Vector,
    ) -> [Self::Vector; 2];
    /// Splits the sum into its contributions to its own limb and to the next, each below 2^60 in
    /// size. `total` is the sum of the multipliers.
    fn halves(self, radix: Radix, sum: [Self::Vector; 2], total: Self::Vector)
    -> [Self::Vector; 2];
}

pub const MAX_TERMS: usize = 128;
