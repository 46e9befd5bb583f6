//! Vectors for any processor: the crate `wide` maps them to what the target has, such as SSE2 or NEON.

use wide::f64x4;

use super::simd::{Floats, Lanes, Simd};

/// Doubles near this are 1 apart.
const ROUNDER: f64x4 = f64x4::new([(3u64 << 51) as f64; 4]);

#[derive(Clone, Copy)]
pub struct Portable;

impl Simd for Portable {
    type Vector = f64x4;

    #[inline(never)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> f64x4 {
        f64x4::new(*lanes)
    }
}

impl Floats for f64x4 {
    #[inline(always)]
    fn lanes(self) -> Lanes {
        self.to_array()
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        a.mul_add(b, self)
    }

    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        a.mul_neg_add(b, self)
    }

    #[inline(always)]
    fn round(self) -> Self {
        self + ROUNDER - ROUNDER
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.fast_max(other)
    }

    #[inline(always)]
    fn reversed(self) -> Self {
        let [a, b, c, d] = self.to_array();
        Self::new([d, c, b, a])
    }

    #[inline(always)]
    fn lanes_up(self, below: Self) -> Self {
        let [a, b, c, _] = self.to_array();
        Self::new([below.to_array()[3], a, b, c])
    }

    #[inline(always)]
    fn transpose(vectors: [Self; 4]) -> [Self; 4] {
        f64x4::transpose(vectors)
    }
}
