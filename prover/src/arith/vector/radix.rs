//! The size of a limb, and conversion to and from GMP's limbs.

use rug::Integer;
use rug::integer::Order;
use rug::ops::RemRounding;

use super::instruction_set::{InstructionSet, Vector};
use crate::arith::buffer::Buffer;
use crate::arith::word_field::word_inverse;
use crate::context::check_cancellation;

/// The bits of a limb: at most 52.
#[derive(Clone, Copy, PartialEq)]
pub struct Radix(pub u32);

impl Radix {
    #[inline(always)]
    pub const fn mask(self) -> u64 {
        (1 << self.0) - 1
    }

    #[inline(always)]
    pub fn limb<I: InstructionSet>(self, isa: I, x: I::Vector) -> I::Vector {
        x & isa.splat(self.mask())
    }

    #[inline(always)]
    pub fn carry<L: Vector>(self, x: L) -> L {
        x.shift_right_signed(self.0)
    }

    /// The limbs that hold this many bits, as a multiple of `grain`.
    pub fn limbs(self, bits: u32, grain: usize) -> usize {
        (bits.div_ceil(self.0) as usize).next_multiple_of(grain)
    }

    /// Limb `i` of |x|.
    pub fn limb_of(self, x: &Integer, i: usize) -> u64 {
        let word = |j: usize| u128::from(x.as_limbs().get(j).copied().unwrap_or(0));
        let bit = i * self.0 as usize;
        ((word(bit / 64) | word(bit / 64 + 1) << 64) >> (bit % 64)) as u64 & self.mask()
    }

    /// The first `count` limbs of |x|.
    pub fn split(self, x: &Integer, count: usize) -> Buffer {
        let mut limbs = Buffer::recycled(count);
        for (i, limb) in limbs.iter_mut().enumerate() {
            *limb = self.limb_of(x, i);
        }
        limbs
    }

    /// The number with these tight limbs, least first.
    pub fn join<'a>(self, limbs: impl ExactSizeIterator<Item = &'a u64>) -> Integer {
        let mut words = vec![0u64; limbs.len() * self.0 as usize / 64 + 2];
        for (i, &limb) in limbs.enumerate() {
            let bit = i * self.0 as usize;
            let placed = u128::from(limb) << (bit % 64);
            words[bit / 64] |= placed as u64;
            words[bit / 64 + 1] |= (placed >> 64) as u64;
        }
        Integer::from_digits(&words, Order::Lsf)
    }
}

/// −1/n modulo 2^bits for an odd n, by Newton's method.
pub fn negated_inverse(n: &Integer, bits: u32) -> Integer {
    if bits <= 64 {
        let inverse = word_inverse(n.to_u64_wrapping());
        return Integer::from(inverse.wrapping_neg()).keep_bits(bits);
    }
    let x = negated_inverse(n, bits.div_ceil(2));
    ((Integer::from(n.keep_bits_ref(bits)) * &x + 2u32).keep_bits(bits) * x).keep_bits(bits)
}

/// 1/a modulo 2^bits − 1. A long inverse is assembled from those modulo 2^(bits/2) ∓ 1, since a
/// single inversion of millions of bits would delay a cancellation.
pub fn cyclic_inverse(a: &Integer, bits: usize) -> Option<Integer> {
    let inverse = |m: &Integer| {
        check_cancellation();
        a.invert_ref(m).map(Integer::from)
    };
    if bits < 1 << 18 || bits % 2 == 1 {
        return inverse(&((Integer::from(1) << bits) - 1));
    }
    let [minus, plus] = [-1, 1].map(|c| (Integer::from(1) << (bits / 2)) + c);
    let (low, high) = (
        cyclic_inverse(&Integer::from(a % &minus), bits / 2)?,
        inverse(&plus)?,
    );
    // `plus` is 2 modulo `minus`.
    let twice = (low - &high).rem_euc(&minus);
    let quotient = if twice.is_odd() { twice + minus } else { twice } >> 1u32;
    Some(high + quotient * plus)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::random::Random;

    #[test]
    fn the_inverse_by_halves_is_that_of_gmp() {
        let (mut random, bits, mut units) = (Random::new(1), 1 << 19, 0);
        let whole = (Integer::from(1) << bits) - 1;
        for _ in 0..8 {
            let a = -random.below(&whole);
            let inverse = cyclic_inverse(&a, bits);
            units += u32::from(inverse.is_some());
            assert_eq!(inverse, a.invert(&whole).ok());
        }
        assert!((1..8).contains(&units));
    }
}
