//! The choice of instruction set for the floating-point transforms.

use super::layout::DigitLayout;
use super::pipeline::{Passes, passes};
use super::portable::Portable;
use crate::Backend;
#[cfg(avx2)]
use crate::arith::vector::Avx2;

#[derive(Clone, Copy)]
pub enum SimdLevel {
    Portable,
    #[cfg(avx2)]
    Avx2(Avx2),
}

impl SimdLevel {
    /// `None` for GMP, which is always exact. A processor with IFMA has AVX2 too, and uses that.
    pub fn of(backend: Backend) -> Option<Self> {
        if backend == Backend::Gmp {
            return None;
        }
        #[cfg(avx2)]
        if let Some(avx2) = Avx2::detect() {
            return Some(Self::Avx2(avx2));
        }
        Some(Self::Portable)
    }

    pub fn passes(self, layout: &DigitLayout) -> Box<dyn Passes> {
        match self {
            Self::Portable => passes(Portable, layout),
            #[cfg(avx2)]
            Self::Avx2(avx2) => passes(avx2, layout),
        }
    }
}
