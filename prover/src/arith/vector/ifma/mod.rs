//! AVX-512 IFMA: eight lanes, whose multiplier gives either half of a product of 52 bits by 52.

mod butterflies;
#[allow(unsafe_code)]
mod line;
mod paired;
mod products;
mod rows;

use super::kernels::Complete;
use super::radix::Radix;
use super::schoolbook::Schoolbook;
use crate::arith::ring::Setting;
use line::FULL;
pub use line::Ifma;
pub use paired::Paired;
pub use products::Plain;

/// Pairing pays from the first of these lengths in lines, or from the second if its shorter limbs take
/// a line more.
const PAIRED_FROM: [usize; 2] = [8, 11];

impl Complete for Ifma {
    fn quickest_schoolbook(self, setting: &Setting) -> Option<Schoolbook> {
        let lines = |radix: Radix| radix.limbs(setting.n.significant_bits() + 2, 8) / 8;
        if lines(FULL) >= PAIRED_FROM[usize::from(lines(paired::RADIX) > lines(FULL))] {
            Schoolbook::new(Paired(self), setting)
        } else {
            Schoolbook::new(Plain(self), setting)
        }
    }
}
