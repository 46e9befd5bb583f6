//! Four doubles in a register of AVX2, with FMA.

use std::arch::x86_64::*;
use std::ops::{Add, Mul, Sub};

use super::simd::{Floats, Lanes, Simd};
use crate::arith::vector::{Avx2, InstructionSet, intrinsics, operators};

#[derive(Clone, Copy)]
pub struct Avx2Vector(__m256d);

impl Simd for Avx2 {
    type Vector = Avx2Vector;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        InstructionSet::run(self, work)
    }

    intrinsics! {
        fn load(self, lanes: &Lanes) -> Avx2Vector = Avx2Vector(_mm256_loadu_pd(lanes.as_ptr()));
        fn splat(self, x: f64) -> Avx2Vector = Avx2Vector(_mm256_set1_pd(x));
    }
}

impl Avx2Vector {
    intrinsics! {
        /// Selects 128-bit halves: the same half of `self` and of `other`, or with 0x21 the upper
        /// half of `self` and the lower half of `other`.
        fn join<const HALVES: i32>(self, other: Self) -> Self =
            Self(_mm256_permute2f128_pd::<HALVES>(self.0, other.0));
        /// Within each half: one lane of `self`, and then one of `other`.
        fn pick<const LANES: i32>(self, other: Self) -> Self =
            Self(_mm256_shuffle_pd::<LANES>(self.0, other.0));
    }
}

impl Floats for Avx2Vector {
    intrinsics! {
        fn lanes(self) -> Lanes = std::mem::transmute::<__m256d, Lanes>(self.0);
        fn plus_product(self, a: Self, b: Self) -> Self = Self(_mm256_fmadd_pd(a.0, b.0, self.0));
        fn minus_product(self, a: Self, b: Self) -> Self = Self(_mm256_fnmadd_pd(a.0, b.0, self.0));
        fn round(self) -> Self =
            Self(_mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(self.0));
        fn max(self, other: Self) -> Self = Self(_mm256_max_pd(self.0, other.0));
        fn reversed(self) -> Self = Self(_mm256_permute4x64_pd::<0x1b>(self.0));
    }

    #[inline(always)]
    fn lanes_up(self, below: Self) -> Self {
        below.join::<0x21>(self).pick::<0b0101>(self)
    }

    #[inline(always)]
    fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let (p, q) = (a.pick::<0>(b), a.pick::<0b1111>(b));
        let (r, s) = (c.pick::<0>(d), c.pick::<0b1111>(d));
        [
            p.join::<0x20>(r),
            q.join::<0x20>(s),
            p.join::<0x31>(r),
            q.join::<0x31>(s),
        ]
    }
}

operators! { Avx2Vector:
    Add add _mm256_add_pd;
    Sub sub _mm256_sub_pd;
    Mul mul _mm256_mul_pd;
}
