//! Arithmetic modulo an odd number: the trait `Ring`, and the back ends that implement it.

mod batch;
mod bpsw;
#[allow(unsafe_code)]
mod buffer;
mod costs;
#[cfg(test)]
pub mod flips;
pub mod floating;
mod gerbicz;
mod gmp;
mod helper_thread;
pub mod journal;
mod lanewise;
mod lattice;
mod modulus;
pub mod power;
mod ring;
mod special_form;
#[cfg(test)]
pub mod tests;
#[cfg(vectors)]
pub mod vector;
mod word_field;
mod word_ring;

pub use batch::{LANES, fermat_base_2, lanes, product, shared_factors, small_powers};
pub use bpsw::{bpsw, is_small_prime, lucas_test, probable_prime, strong_test};
pub use buffer::free_spare_buffers;
pub use costs::{LONG_BITS, mul_seconds, real_seconds, slowdown};
pub use gmp::Gmp;
pub use helper_thread::{beside, on_cores};
pub use lanewise::{Lanewise, by_coordinate};
pub(crate) use modulus::dispatch;
pub use modulus::{Modulus, require};
pub use power::SmallPower;
pub use ring::{COMBINE_CAPACITY, Guard, Modular, Operands, Ring, Setting};
pub use special_form::SpecialForm;
pub use word_field::WordField;
pub use word_ring::WordRing;
