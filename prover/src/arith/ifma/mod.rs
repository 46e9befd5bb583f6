//! The AVX-512 IFMA back end.
//!
//! A [`line::Line`]'s operations run vector instructions without asking. That is sound because nothing
//! here is reachable except through a constructor or function that first checks [`available`].

mod buffer;
mod lanes;
mod line;
mod linear;
mod ntt;
mod paired;
mod products;
mod schoolbook;
mod transform;

pub use lanes::{LANE_BITS, scaled_remainders, small_powers};
pub use schoolbook::Schoolbook;
pub use transform::Transform;

use super::{Modulus, Setting};

/// Below this many bits a number fills too little of a vector.
const SCHOOLBOOK_FROM: u32 = 96;
/// From this many bits the transform is the quicker.
const TRANSFORM_FROM: u32 = 17_951;

pub fn available() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512ifma")
}

/// The quickest kernel for this modulus, if there is one.
pub fn choose(setting: &Setting) -> Option<Modulus> {
    match setting.n.significant_bits() {
        ..SCHOOLBOOK_FROM => None,
        SCHOOLBOOK_FROM..TRANSFORM_FROM => Schoolbook::new(setting).map(Modulus::Schoolbook),
        _ => Transform::new(setting).map(|kernel| Modulus::Transform(kernel.into())),
    }
}

/// Declares functions whose bodies are compiled with the vector instructions. Whatever they call that
/// touches a `Line` must be `#[inline(always)]` or be declared in the same way.
macro_rules! vector_fn {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident $(<const $size:ident: usize>)?
        ($($argument:ident: $type:ty),* $(,)?) $(-> $output:ty)? $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name $(<const $size: usize>)? ($($argument: $type),*) $(-> $output)? {
            #[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
            fn vectorised $(<const $size: usize>)? ($($argument: $type),*) $(-> $output)? $body
            // SAFETY: see the module's documentation.
            unsafe { vectorised $(::<$size>)? ($($argument),*) }
        }
    )*};
}
use vector_fn;
