//! Exact products on an instruction set whose only wide multiplier is the fused multiply-add of
//! doubles.

mod accumulator;
mod butterflies;
mod fma;
mod lanes;
mod products;

use super::kernels::VectorBackend;
use super::schoolbook::Schoolbook;
use crate::arith::ring::Setting;
pub use fma::{Doubles, FloatVector};
pub use products::PairedDoubles;

impl<D: Doubles> VectorBackend for D {
    fn quickest_schoolbook(self, setting: &Setting) -> Option<Schoolbook> {
        Schoolbook::new(PairedDoubles(self), setting)
    }
}
