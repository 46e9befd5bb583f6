//! The instruction set AVX-512 IFMA, and its vector type. See [`super::super::instruction_set`] for
//! why each `unsafe` here is sound.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Sub};

use crate::arith::vector::instruction_set::{InstructionSet, MAX_LANES, Vector};
use crate::arith::vector::macros::{intrinsics, operators};
use crate::arith::vector::multiples::Multiples;
use crate::arith::vector::radix::Radix;

/// The multiplier reads only the low 52 bits of each lane.
pub const FULL: Radix = Radix(52);

/// A value of this type proves that the processor has AVX-512 F, DQ and IFMA.
#[derive(Clone, Copy)]
pub struct Ifma(());

impl Ifma {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512ifma");
        present.then_some(Self(()))
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Zmm(__m512i);

// SAFETY: a `__m512i` is eight words.
unsafe impl InstructionSet for Ifma {
    type Vector = Zmm;
    const WIDTH: usize = 8;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the processor has these features.
        unsafe { compiled(work) }
    }

    intrinsics! { fn splat(self, word: u64) -> Zmm = Zmm(_mm512_set1_epi64(word as i64)); }
}

impl Zmm {
    /// The instruction set, which the processor must have since this vector exists.
    #[inline(always)]
    pub fn isa(self) -> Ifma {
        Ifma(())
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[u64] {
        self.isa().words(std::slice::from_ref(self))
    }

    intrinsics! {
        /// self + (a·b mod 2^52), of the low 52 bits of a and b.
        pub fn add_low(self, a: Self, b: Self) -> Self = Self(_mm512_madd52lo_epu64(self.0, a.0, b.0));
        /// self + ⌊a·b / 2^52⌋, of the low 52 bits of a and b.
        pub fn add_high(self, a: Self, b: Self) -> Self = Self(_mm512_madd52hi_epu64(self.0, a.0, b.0));
        pub fn add_low_in(self, lanes: u8, a: Self, b: Self) -> Self =
            Self(_mm512_mask_madd52lo_epu64(self.0, lanes, a.0, b.0));
        pub fn add_high_in(self, lanes: u8, a: Self, b: Self) -> Self =
            Self(_mm512_mask_madd52hi_epu64(self.0, lanes, a.0, b.0));
        /// Lanes FROM to FROM + 7 of the sixteen that are `below` and then `self`.
        pub fn window<const FROM: i32>(self, below: Self) -> Self =
            Self(_mm512_alignr_epi64::<FROM>(self.0, below.0));
        /// Each lane of `index` picks one of the sixteen that are `self` and then `other`.
        pub fn permute(self, other: Self, index: Self) -> Self =
            Self(_mm512_permutex2var_epi64(self.0, index.0, other.0));
        /// The signed sum of the lanes.
        pub fn total(self) -> i64 = _mm512_reduce_add_epi64(self.0);
        /// Takes lanes from [0, 2·bound) into [0, bound).
        pub fn reduce_once(self, bound: Self) -> Self = Self(_mm512_min_epu64(self.0, (self - bound).0));
    }
}

impl Vector for Zmm {
    #[inline(always)]
    fn lanes_up(self, lanes: usize, below: Self) -> Self {
        match lanes {
            1 => self.window::<7>(below),
            2 => self.window::<6>(below),
            _ => self.window::<5>(below),
        }
    }

    #[inline(always)]
    fn transpose(x: &mut [Self; MAX_LANES]) {
        let even = x[0].isa().load(&[0, 2, 4, 6, 8, 10, 12, 14]);
        let odd = x[0].isa().load(&[1, 3, 5, 7, 9, 11, 13, 15]);
        for _ in 0..3 {
            let old = *x;
            for i in 0..4 {
                (x[i], x[i + 4]) = (
                    old[2 * i].permute(old[2 * i + 1], even),
                    old[2 * i].permute(old[2 * i + 1], odd),
                );
            }
        }
    }

    intrinsics! {
        fn shift_right_signed(self, bits: u32) -> Self = Self(_mm512_srav_epi64(self.0, self.isa().splat(bits.into()).0));
        fn shift_right(self, bits: u32) -> Self = Self(_mm512_srlv_epi64(self.0, self.isa().splat(bits.into()).0));
        fn shift_left(self, bits: u32) -> Self = Self(_mm512_sllv_epi64(self.0, self.isa().splat(bits.into()).0));
        fn is_zero(self) -> bool = _mm512_test_epi64_mask(self.0, self.0) == 0;
    }
}

operators! { Zmm:
    Add add _mm512_add_epi64;
    Sub sub _mm512_sub_epi64;
    Mul mul _mm512_mullo_epi64;
    BitAnd bitand _mm512_and_si512;
    BitOr bitor _mm512_or_si512;
    BitXor bitxor _mm512_xor_si512;
}

impl Multiples for Ifma {
    #[inline(always)]
    fn multiplier(self, c: Zmm) -> Zmm {
        c
    }

    #[inline(always)]
    fn no_multiples(self) -> [Zmm; 2] {
        [self.zero(); 2]
    }

    #[inline(always)]
    fn add_multiple(self, [low, high]: [Zmm; 2], limb: Zmm, c: Zmm) -> [Zmm; 2] {
        [low.add_low(limb, c), high.add_high(limb, c)]
    }

    #[inline(always)]
    fn halves(self, radix: Radix, [low, high]: [Zmm; 2], _: Zmm) -> [Zmm; 2] {
        [low, high.shift_left(FULL.0 - radix.0)]
    }
}
