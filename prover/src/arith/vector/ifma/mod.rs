//! AVX-512 IFMA: eight lanes, whose multiplier gives either half of a product of 52 bits by 52.

mod butterflies;
mod paired;
mod products;
mod rows;
#[allow(unsafe_code)]
mod zmm;

use super::kernels::VectorBackend;
use super::radix::Radix;
use super::schoolbook::Schoolbook;
use crate::arith::ring::Setting;
pub use paired::Paired;
pub use products::Plain;
use zmm::FULL;
pub use zmm::Ifma;

/// Winograd's pairing is quicker from the first of these lengths in vectors, or from the second if
/// its shorter limbs need one more vector.
const PAIRED_FROM: [usize; 2] = [8, 11];

impl VectorBackend for Ifma {
    fn quickest_schoolbook(self, setting: &Setting) -> Option<Schoolbook> {
        let vectors = |radix: Radix| radix.limbs(setting.n.significant_bits() + 2, 8) / 8;
        if vectors(FULL) >= PAIRED_FROM[usize::from(vectors(paired::RADIX) > vectors(FULL))] {
            Schoolbook::new(Paired(self), setting)
        } else {
            Schoolbook::new(Plain(self), setting)
        }
    }
}
