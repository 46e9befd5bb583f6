//! The vector back ends: algorithms that are written once, over what [`unit`] asks of each unit.

#[cfg(avx2)]
#[allow(unsafe_code)]
mod avx2;
#[cfg(any(avx2, test))]
mod doubles;
#[cfg(test)]
#[allow(unsafe_code)]
mod emulated;
#[cfg(ifma)]
mod ifma;
mod lanes;
mod linear;
mod ntt;
mod radix;
mod schoolbook;
#[cfg(test)]
mod tests;
mod transform;
#[allow(unsafe_code)]
mod unit;

use rug::Integer;

use super::{Setting, SmallPower};
use crate::Backend;
use lanes::LaneProducts;
use ntt::Butterflies;
pub use schoolbook::Schoolbook;
pub use transform::Transform;
use unit::Timings;
#[cfg(avx2)]
pub use {avx2::Avx2, unit::Unit};

/// A unit that supplies all that the algorithms need.
trait Complete: LaneProducts + Butterflies {
    /// Montgomery arithmetic by the unit's quickest products for this size.
    fn quickest_schoolbook(self, setting: &Setting) -> Option<Schoolbook>;
}

#[cfg(any(avx2, test))]
impl<D: doubles::Doubles> Complete for D {
    fn quickest_schoolbook(self, setting: &Setting) -> Option<Schoolbook> {
        Schoolbook::new(doubles::PairedDoubles(self), setting)
    }
}

/// The algorithms on one unit.
pub trait Kernels {
    fn width(&self) -> usize;
    fn timings(&self) -> Timings;
    fn schoolbook(&self, setting: &Setting) -> Option<Schoolbook>;
    fn transform(&self, setting: &Setting) -> Option<Transform>;
    /// At most a power for each lane, with moduli of at most [`Timings::lane_bits`].
    fn small_powers(&self, powers: &[SmallPower]) -> Vec<Integer>;
    /// For each odd number of at most [`Timings::lane_bits`], `large` over some power of 2.
    fn scaled_remainders(&self, large: &Integer, numbers: &[Integer]) -> Vec<Integer>;
}

impl<U: Complete> Kernels for U {
    fn width(&self) -> usize {
        U::WIDTH
    }

    fn timings(&self) -> Timings {
        U::TIMINGS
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

/// The unit that `backend` means in this build, on this processor. A token has no size, so its box is free.
pub fn detect(backend: Backend) -> Option<Box<dyn Kernels>> {
    match backend {
        Backend::Auto => detect(Backend::Ifma).or_else(|| detect(Backend::Avx2)),
        #[cfg(ifma)]
        Backend::Ifma => Some(Box::new(ifma::Ifma::detect()?)),
        #[cfg(avx2)]
        Backend::Avx2 => Some(Box::new(avx2::Avx2::detect()?)),
        _ => None,
    }
}

/// Declares methods of a token or a line that are one intrinsic each.
macro_rules! intrinsics {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident $(<const $n:ident: $kind:ty>)?
        ($this:ident $($argument:tt)*) -> $output:ty = $value:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name $(<const $n: $kind>)? ($this $($argument)*) -> $output {
            // SAFETY: the receiver shows that the processor has the unit's instructions.
            #[allow(unused_unsafe)]
            unsafe { $value }
        }
    )*};
}
pub(super) use intrinsics;

/// Declares a line's operators.
macro_rules! operators {
    ($line:ident: $($trait:ident $name:ident $intrinsic:ident;)*) => {$(
        impl $trait for $line {
            type Output = Self;
            intrinsics! { fn $name(self, other: Self) -> Self = Self($intrinsic(self.0, other.0)); }
        }
    )*};
}
pub(super) use operators;
