//! AVX2 with FMA: four lanes, on which [`super::doubles`] multiplies.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Sub};

use super::doubles::{Doubles, FloatVector};
use super::instruction_set::{InstructionSet, MAX_LANES, Timings, Vector};
use super::macros::{intrinsics, operators};

/// A proof that the processor has AVX2 and FMA. See [`super::instruction_set`] for why it makes
/// each `unsafe` here sound.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }
}

impl Doubles for Avx2 {
    const TIMINGS: Timings = Timings {
        schoolbook_from: 192,
        powers_from: 1_000,
        transform_from: 13_500,
        lane_bits: 7_000,
        transposed_bits: 4_000,
        bits_per_lane: 1_200,
        divisor_bits: 400_000,
        slowdown: 1.7,
    };
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Ymm(__m256i);

// SAFETY: a `__m256i` is four words.
unsafe impl InstructionSet for Avx2 {
    type Vector = Ymm;
    const WIDTH: usize = 4;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the processor has these features.
        unsafe { compiled(work) }
    }

    intrinsics! { fn splat(self, word: u64) -> Ymm = Ymm(_mm256_set1_epi64x(word as i64)); }
}

impl Ymm {
    intrinsics! {
        fn doubles(self) -> __m256d = _mm256_castsi256_pd(self.0);
        fn with(self, doubles: __m256d) -> Self = Self(_mm256_castpd_si256(doubles));
        fn all(self, word: u64) -> Self = Avx2(()).splat(word);
        /// The products of the lanes' low halves.
        fn low_product(self, other: Self) -> Self = Self(_mm256_mul_epu32(self.0, other.0));
        /// Selects 128-bit halves: the same half of `self` and of `other`, or with 0x21 the upper
        /// half of `self` and the lower half of `other`.
        fn join<const HALVES: i32>(self, other: Self) -> Self =
            Self(_mm256_permute2x128_si256::<HALVES>(self.0, other.0));
        /// Within each half: the upper lane of `self`, and the lower lane of `above`.
        fn straddle(self, above: Self) -> Self = Self(_mm256_alignr_epi8::<8>(above.0, self.0));
        fn evens(self, other: Self) -> Self = Self(_mm256_unpacklo_epi64(self.0, other.0));
        fn odds(self, other: Self) -> Self = Self(_mm256_unpackhi_epi64(self.0, other.0));
    }
}

impl Vector for Ymm {
    /// AVX2 has no arithmetic shift of 64-bit lanes, so the sign is turned into an offset.
    #[inline(always)]
    fn shift_right_signed(self, bits: u32) -> Self {
        (self + self.all(1 << 63)).shift_right(bits) - self.all(1 << (63 - bits))
    }

    #[inline(always)]
    fn lanes_up(self, lanes: usize, below: Self) -> Self {
        let middle = below.join::<0x21>(self);
        match lanes {
            1 => middle.straddle(self),
            2 => middle,
            _ => below.straddle(middle),
        }
    }

    #[inline(always)]
    fn transpose([a, b, c, d, ..]: &mut [Self; MAX_LANES]) {
        let (p, q, r, s) = (a.evens(*b), a.odds(*b), c.evens(*d), c.odds(*d));
        (*a, *b) = (p.join::<0x20>(r), q.join::<0x20>(s));
        (*c, *d) = (p.join::<0x31>(r), q.join::<0x31>(s));
    }

    intrinsics! {
        fn shift_right(self, bits: u32) -> Self = Self(_mm256_srlv_epi64(self.0, self.all(bits.into()).0));
        fn shift_left(self, bits: u32) -> Self = Self(_mm256_sllv_epi64(self.0, self.all(bits.into()).0));
        fn is_zero(self) -> bool = _mm256_testz_si256(self.0, self.0) == 1;
    }
}

impl FloatVector for Ymm {
    intrinsics! {
        fn plus(self, b: Self) -> Self = self.with(_mm256_add_pd(self.doubles(), b.doubles()));
        fn minus(self, b: Self) -> Self = self.with(_mm256_sub_pd(self.doubles(), b.doubles()));
        fn times(self, b: Self) -> Self = self.with(_mm256_mul_pd(self.doubles(), b.doubles()));
        fn plus_product(self, a: Self, b: Self) -> Self =
            self.with(_mm256_fmadd_pd(a.doubles(), b.doubles(), self.doubles()));
        fn minus_product(self, a: Self, b: Self) -> Self =
            self.with(_mm256_fnmadd_pd(a.doubles(), b.doubles(), self.doubles()));
    }
}

operators! { Ymm:
    Add add _mm256_add_epi64;
    Sub sub _mm256_sub_epi64;
    BitAnd bitand _mm256_and_si256;
    BitOr bitor _mm256_or_si256;
    BitXor bitxor _mm256_xor_si256;
}

impl Mul for Ymm {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let cross =
            self.shift_right(32).low_product(other) + self.low_product(other.shift_right(32));
        self.low_product(other) + cross.shift_left(32)
    }
}
