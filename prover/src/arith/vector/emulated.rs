//! An instruction set emulated in plain Rust, so that the generic algorithms are tested on every
//! processor.

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Sub};

use super::doubles::{Doubles, FloatVector};
use super::instruction_set::{InstructionSet, MAX_LANES, Timings, Vector};

#[derive(Clone, Copy)]
pub struct Emulated;

impl Doubles for Emulated {
    const TIMINGS: Timings = Timings {
        schoolbook_from: 0,
        powers_from: 0,
        transform_from: 4_000,
        lane_bits: 2_000,
        transposed_bits: 2_000,
        bits_per_lane: 1,
        divisor_bits: 0,
        slowdown: 100.0,
    };
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct EmulatedVector([u64; 4]);

// SAFETY: the vector is four words.
unsafe impl InstructionSet for Emulated {
    type Vector = EmulatedVector;
    const WIDTH: usize = 4;

    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn splat(self, word: u64) -> EmulatedVector {
        EmulatedVector([word; 4])
    }
}

impl Vector for EmulatedVector {
    fn shift_right_signed(self, bits: u32) -> Self {
        Self(self.0.map(|word| (word as i64 >> bits) as u64))
    }

    fn shift_right(self, bits: u32) -> Self {
        Self(self.0.map(|word| word >> bits))
    }

    fn shift_left(self, bits: u32) -> Self {
        Self(self.0.map(|word| word << bits))
    }

    fn lanes_up(self, lanes: usize, below: Self) -> Self {
        Self(from_fn(|i| [below.0, self.0].as_flattened()[4 + i - lanes]))
    }

    fn is_zero(self) -> bool {
        self.0 == [0; 4]
    }

    fn transpose(vectors: &mut [Self; MAX_LANES]) {
        let old = *vectors;
        (0..4).for_each(|i| vectors[i] = Self(from_fn(|j| old[j].0[i])));
    }
}

impl EmulatedVector {
    #[inline(never)]
    fn floats(self, a: Self, b: Self, operation: fn([f64; 3]) -> f64) -> Self {
        let lane = |i: usize| [self, a, b].map(|vector| f64::from_bits(vector.0[i]));
        Self(from_fn(|i| operation(lane(i)).to_bits()))
    }
}

impl FloatVector for EmulatedVector {
    fn plus(self, b: Self) -> Self {
        self.floats(b, b, |[a, b, _]| a + b)
    }

    fn minus(self, b: Self) -> Self {
        self.floats(b, b, |[a, b, _]| a - b)
    }

    fn times(self, b: Self) -> Self {
        self.floats(b, b, |[a, b, _]| a * b)
    }

    fn plus_product(self, a: Self, b: Self) -> Self {
        self.floats(a, b, |[sum, a, b]| a.mul_add(b, sum))
    }

    fn minus_product(self, a: Self, b: Self) -> Self {
        self.floats(a, b, |[sum, a, b]| (-a).mul_add(b, sum))
    }
}

macro_rules! operators {
    ($($trait:ident $name:ident $operation:ident;)*) => {$(
        impl $trait for EmulatedVector {
            type Output = Self;

            fn $name(self, other: Self) -> Self {
                Self(from_fn(|i| self.0[i].$operation(other.0[i])))
            }
        }
    )*};
}
operators! {
    Add add wrapping_add;
    Sub sub wrapping_sub;
    Mul mul wrapping_mul;
    BitAnd bitand bitand;
    BitOr bitor bitor;
    BitXor bitxor bitxor;
}
