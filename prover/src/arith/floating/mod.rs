//! The floating-point kernel: multiplication by a complex FFT in doubles, with a check of the
//! round-off error.

#[cfg(avx2)]
#[allow(unsafe_code)]
mod avx2;
mod butterflies;
mod carry;
mod cells;
mod choice;
mod double_double;
#[cfg(test)]
pub mod faults;
mod fft;
mod kernel;
mod layout;
mod mclaughlin;
mod pipeline;
mod pointwise;
mod portable;
mod radix_conversion;
mod simd;
mod simd_level;
#[cfg(test)]
mod tests;
mod weighted;
mod weights;

pub use choice::{SPECIAL_FROM, general, seconds, special};
pub use kernel::Floating;
