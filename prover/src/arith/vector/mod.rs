//! The SIMD back ends. Their algorithms are generic over the traits in [`instruction_set`].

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
#[allow(unsafe_code)]
mod instruction_set;
mod kernels;
mod lanes;
mod linear;
mod macros;
mod multiples;
mod ntt;
mod radix;
mod schoolbook;
#[cfg(test)]
mod tests;
mod transform;

use crate::Backend;
pub use kernels::Kernels;
#[cfg(avx2)]
pub(super) use macros::{intrinsics, operators};
pub use schoolbook::Schoolbook;
pub use transform::Transform;
#[cfg(avx2)]
pub use {avx2::Avx2, instruction_set::InstructionSet};

/// The kernels for `backend`, if this build and this processor have them. The boxed value has no
/// size, so nothing is allocated.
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
