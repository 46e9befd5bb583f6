//! The floating-point kernel: products by a complex FFT in doubles, whose round-off is watched.

#[cfg(avx2)]
#[allow(unsafe_code)]
mod avx2;
mod butterflies;
mod carry;
mod cells;
mod choice;
#[cfg(test)]
pub mod faults;
mod fft;
mod instruction_set;
mod kernel;
mod mclaughlin;
mod pipeline;
mod places;
mod pointwise;
mod portable;
mod positional;
mod precise;
mod simd;
#[cfg(test)]
mod tests;
mod weighted;
mod weights;

pub use choice::{SPECIAL_FROM, general, seconds, special};
pub use kernel::Floating;
