//! A vector of eight 64-bit lanes, and the change of radix to and from GMP's.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, Mul, Sub};

use rug::Integer;
use rug::integer::Order;

/// The bits of a limb.
pub const LIMB: u32 = 52;
pub const MASK: u64 = (1 << LIMB) - 1;
/// The bits of a line of limbs.
pub const LINE_BITS: u32 = 8 * LIMB;

/// Arithmetic on lanes wraps modulo 2^64.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Line(__m512i);

/// Declares methods that are one intrinsic each.
macro_rules! intrinsics {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident $(<const $n:ident: $kind:ty>)?
        ($($argument:tt)*) -> $output:ty = $value:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name $(<const $n: $kind>)? ($($argument)*) -> $output {
            // SAFETY: see the parent module's documentation.
            unsafe { $value }
        }
    )*};
}

impl Line {
    pub const ZERO: Self = Self::new([0; 8]);

    pub const fn new(lanes: [u64; 8]) -> Self {
        // SAFETY: both types are 64 bytes, and any bits are valid in either.
        Self(unsafe { std::mem::transmute::<[u64; 8], __m512i>(lanes) })
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[u64; 8] {
        // SAFETY: as in `new`, and a line is the more strictly aligned.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }

    intrinsics! {
        pub fn splat(x: u64) -> Self = Self(_mm512_set1_epi64(x as i64));
        /// self + (a·b mod 2^52), of the low 52 bits of a and b.
        pub fn add_low(self, a: Self, b: Self) -> Self = Self(_mm512_madd52lo_epu64(self.0, a.0, b.0));
        /// self + ⌊a·b / 2^52⌋, of the low 52 bits of a and b.
        pub fn add_high(self, a: Self, b: Self) -> Self = Self(_mm512_madd52hi_epu64(self.0, a.0, b.0));
        pub fn add_low_in(self, lanes: u8, a: Self, b: Self) -> Self =
            Self(_mm512_mask_madd52lo_epu64(self.0, lanes, a.0, b.0));
        pub fn add_high_in(self, lanes: u8, a: Self, b: Self) -> Self =
            Self(_mm512_mask_madd52hi_epu64(self.0, lanes, a.0, b.0));
        /// The signed quotient by 2^BITS, rounded down.
        pub fn down<const BITS: u32>(self) -> Self = Self(_mm512_srai_epi64::<BITS>(self.0));
        pub fn up<const BITS: u32>(self) -> Self = Self(_mm512_slli_epi64::<BITS>(self.0));
        /// `down` and `up` for a count that is not constant.
        pub fn down_by(self, bits: u32) -> Self = Self(_mm512_srav_epi64(self.0, Self::splat(bits.into()).0));
        pub fn up_by(self, bits: u32) -> Self = Self(_mm512_sllv_epi64(self.0, Self::splat(bits.into()).0));
        /// Lanes FROM to FROM + 7 of the sixteen that are `below` and then `self`.
        pub fn window<const FROM: i32>(self, below: Self) -> Self =
            Self(_mm512_alignr_epi64::<FROM>(self.0, below.0));
        /// Each lane of `index` picks one of the sixteen that are `self` and then `other`.
        pub fn pick(self, other: Self, index: Self) -> Self =
            Self(_mm512_permutex2var_epi64(self.0, index.0, other.0));
        /// `other` in the given lanes, and `self` in the rest.
        pub fn blend(self, lanes: u8, other: Self) -> Self =
            Self(_mm512_mask_blend_epi64(lanes, self.0, other.0));
        /// The signed sum of the lanes.
        pub fn total(self) -> i64 = _mm512_reduce_add_epi64(self.0);
        /// The lanes that share a set bit with `other`.
        pub fn meets(self, other: Self) -> u8 = _mm512_test_epi64_mask(self.0, other.0);
        /// Takes lanes from [0, 2·bound) into [0, bound).
        pub fn fold(self, bound: Self) -> Self = Self(_mm512_min_epu64(self.0, (self - bound).0));
    }

    #[inline(always)]
    pub fn limb(self) -> Self {
        self & Self::splat(MASK)
    }

    #[inline(always)]
    pub fn carry(self) -> Self {
        self.down::<LIMB>()
    }
}

macro_rules! operators {
    ($($trait:ident $name:ident $intrinsic:ident;)*) => {$(
        impl $trait for Line {
            type Output = Self;
            intrinsics! { fn $name(self, other: Self) -> Self = Self($intrinsic(self.0, other.0)); }
        }
    )*};
}
operators! {
    Add add _mm512_add_epi64;
    Sub sub _mm512_sub_epi64;
    Mul mul _mm512_mullo_epi64;
    BitAnd bitand _mm512_and_si512;
    BitOr bitor _mm512_or_si512;
}

#[inline(always)]
pub fn limbs(lines: &[Line]) -> &[u64] {
    // SAFETY: as in `Line::lanes`.
    unsafe { std::slice::from_raw_parts(lines.as_ptr().cast(), 8 * lines.len()) }
}

#[inline(always)]
pub fn limbs_mut(lines: &mut [Line]) -> &mut [u64] {
    // SAFETY: as in `Line::lanes`.
    unsafe { std::slice::from_raw_parts_mut(lines.as_mut_ptr().cast(), 8 * lines.len()) }
}

/// The bits of a limb, where a kernel may take fewer than [`LIMB`].
#[derive(Clone, Copy, PartialEq)]
pub struct Radix(pub u32);

pub const FULL: Radix = Radix(LIMB);

impl Radix {
    #[inline(always)]
    pub fn mask(self) -> u64 {
        (1 << self.0) - 1
    }

    #[inline(always)]
    pub fn limb(self, x: Line) -> Line {
        x & Line::splat(self.mask())
    }

    #[inline(always)]
    pub fn carry(self, x: Line) -> Line {
        x.down_by(self.0)
    }

    /// What a·b gives the next limb up, beside the low 52 bits that it gives its own.
    #[inline(always)]
    pub fn high(self, a: Line, b: Line) -> Line {
        Line::ZERO.add_high(a, b).up_by(LIMB - self.0)
    }

    /// The lines that hold this many bits.
    pub fn lines(self, bits: u32) -> usize {
        bits.div_ceil(8 * self.0) as usize
    }

    /// Limb `i` of |x|.
    pub fn limb_of(self, x: &Integer, i: usize) -> u64 {
        let word = |j: usize| u128::from(x.as_limbs().get(j).copied().unwrap_or(0));
        let bit = i * self.0 as usize;
        ((word(bit / 64) | word(bit / 64 + 1) << 64) >> (bit % 64)) as u64 & self.mask()
    }

    /// The number with these tight limbs, least first.
    pub fn join(self, limbs: impl ExactSizeIterator<Item = u64>) -> Integer {
        let mut words = vec![0u64; limbs.len() * self.0 as usize / 64 + 2];
        for (i, limb) in limbs.enumerate() {
            let bit = i * self.0 as usize;
            let placed = u128::from(limb) << (bit % 64);
            words[bit / 64] |= placed as u64;
            words[bit / 64 + 1] |= (placed >> 64) as u64;
        }
        Integer::from_digits(&words, Order::Lsf)
    }
}
