//! The kernels of one instruction set, behind a trait object.

use rug::Integer;

use super::instruction_set::Timings;
use super::lanes::{self, LaneProducts};
use super::ntt::Butterflies;
use super::schoolbook::Schoolbook;
use super::transform::Transform;
use crate::arith::power::SmallPower;
use crate::arith::ring::Setting;

/// An instruction set that supplies all that the algorithms need.
pub trait VectorBackend: LaneProducts + Butterflies {
    /// Montgomery arithmetic by the instruction set's quickest products for this size.
    fn quickest_schoolbook(self, setting: &Setting) -> Option<Schoolbook>;
}

/// The algorithms on one instruction set.
pub trait Kernels {
    fn width(&self) -> usize;
    fn timings(&self) -> Timings;
    fn schoolbook(&self, setting: &Setting) -> Option<Schoolbook>;
    fn transform(&self, setting: &Setting) -> Option<Transform>;
    /// At most one exponentiation for each lane, with moduli of at most [`Timings::lane_bits`].
    fn small_powers(&self, powers: &[SmallPower]) -> Vec<Integer>;
    /// `large` divided by some power of 2, modulo each odd number of at most
    /// [`Timings::lane_bits`].
    fn scaled_remainders(&self, large: &Integer, numbers: &[Integer]) -> Vec<Integer>;
}

impl<I: VectorBackend> Kernels for I {
    fn width(&self) -> usize {
        I::WIDTH
    }

    fn timings(&self) -> Timings {
        I::TIMINGS
    }

    fn schoolbook(&self, setting: &Setting) -> Option<Schoolbook> {
        self.quickest_schoolbook(setting)
    }

    fn transform(&self, setting: &Setting) -> Option<Transform> {
        Transform::new(*self, setting)
    }

    fn small_powers(&self, powers: &[SmallPower]) -> Vec<Integer> {
        lanes::small_powers(*self, powers)
    }

    fn scaled_remainders(&self, large: &Integer, numbers: &[Integer]) -> Vec<Integer> {
        lanes::scaled_remainders(*self, large, numbers)
    }
}
