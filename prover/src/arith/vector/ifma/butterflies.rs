//! The transform's arithmetic on IFMA. A value is the low 52 bits of its lane, which is all that a
//! multiplier reads, and is not negative.

use super::zmm::{FULL, Ifma, Zmm};
use crate::arith::vector::instruction_set::{InstructionSet, Vector};
use crate::arith::vector::ntt::{Butterflies, Factor, Field, PRIME_BITS, PRIMES, cofactor};
use crate::arith::vector::radix::Radix;

/// The prime's constants, in registers.
#[derive(Clone, Copy)]
pub struct IntegerField {
    isa: Ifma,
    p: Zmm,
    twice: Zmm,
    negated: Zmm,
    /// 1/p mod 2^52.
    inverse: Zmm,
}

impl IntegerField {
    /// `sum` + x·w, where x·w is in [0, 2p).
    #[inline(always)]
    fn add_times(self, sum: Zmm, x: Zmm, [w, quotient]: Factor<Zmm>) -> Zmm {
        sum.add_low(x, w)
            .add_low(self.isa.zero().add_high(x, quotient), self.negated)
    }
}

impl Field<Zmm> for IntegerField {
    /// The value is in \[0, 3p).
    #[inline(always)]
    fn value(self, limb: Zmm) -> Zmm {
        limb + self.p - limb.shift_right_signed(PRIME_BITS) * self.p
    }

    #[inline(always)]
    fn times(self, x: Zmm, w: Factor<Zmm>) -> Zmm {
        self.add_times(self.isa.zero(), x, w)
    }

    /// The result is at most a little more than p.
    #[inline(always)]
    fn partial_reduce(self, x: Zmm) -> Zmm {
        let q = self
            .isa
            .zero()
            .add_high(x, self.isa.splat(1 << (FULL.0 - PRIME_BITS)));
        x.add_low(q, self.negated)
    }

    #[inline(always)]
    fn negated(self, [w, quotient]: Factor<Zmm>) -> Factor<Zmm> {
        [self.p - w, self.isa.splat(u64::MAX) - quotient]
    }

    #[inline(always)]
    fn forward(self, x: Zmm, y: Zmm, w: Factor<Zmm>) -> [Zmm; 2] {
        let sum = self.add_times(x, y, w);
        [sum, x + x + self.twice - sum]
    }

    #[inline(always)]
    fn inverse(self, x: Zmm, y: Zmm, w: Factor<Zmm>, step: u32) -> [Zmm; 2] {
        [
            x + y,
            self.times(x + self.twice.shift_left(step + 1) - y, w),
        ]
    }

    #[inline(always)]
    fn add(self, a: Zmm, b: Zmm) -> Zmm {
        FULL.limb(self.isa, a + b).reduce_once(self.twice)
    }

    #[inline(always)]
    fn no_products(self) -> [Zmm; 2] {
        [self.isa.zero(), self.p]
    }

    #[inline(always)]
    fn add_product(self, [low, high]: [Zmm; 2], a: Zmm, b: Zmm, twice: bool) -> [Zmm; 2] {
        let a = if twice { a + a } else { a };
        [low.add_low(a, b), high.add_high(a, b)]
    }

    /// Montgomery's reduction of a sum of at most 7·(2p)² < p·2^52 lands in (0, 2p).
    #[inline(always)]
    fn finish(self, [low, high]: [Zmm; 2]) -> Zmm {
        let zero = self.isa.zero();
        high + FULL.carry(low) - zero.add_high(zero.add_low(low, self.inverse), self.p)
    }
}

/// Lane e holds the three limbs of −e·P, which are not tight.
const MULTIPLES: [[u64; 8]; 3] = {
    let (mut table, [low, high], mut e) = ([[0; 8]; 3], cofactor(FULL, 0), 0);
    while e < 8 {
        let times = e as u128 * PRIMES[0] as u128;
        let (low, high) = (times * low as u128, times * high as u128);
        table[0][e] = (low as u64 & FULL.mask()).wrapping_neg();
        table[1][e] = ((low >> FULL.0) as u64 + (high as u64 & FULL.mask())).wrapping_neg();
        table[2][e] = ((high >> FULL.0) as u64).wrapping_neg();
        e += 1;
    }
    table
};

impl Butterflies for Ifma {
    type Field = IntegerField;
    const TRANSFORM_RADIX: Radix = FULL;
    const LEAF_DIVISOR: u64 = 1 << FULL.0;

    #[inline(always)]
    fn field(self, p: u64) -> IntegerField {
        IntegerField {
            isa: self,
            p: self.splat(p),
            twice: self.splat(2 * p),
            negated: self.splat(p.wrapping_neg()),
            // (1 + x)(1 − x + x²) = 1 + x³, and x = p − 1 is a multiple of 2^24.
            inverse: self.splat((p - 1).wrapping_mul(p - 2).wrapping_add(1)),
        }
    }

    /// The quotient is Shoup's, ⌊w·2^52/p⌋.
    fn factor(w: u64, p: u64) -> Factor<u64> {
        [w, ((u128::from(w) << FULL.0) / u128::from(p)) as u64]
    }

    #[inline(always)]
    fn recombine(self, mut y: [Zmm; 3]) -> [Zmm; 3] {
        for y in &mut y {
            *y = FULL.limb(self, *y);
        }
        // e is Σ y/p rounded, and each p is nearly 2^47.
        let e =
            (y[0] + y[1] + y[2] + self.splat(1 << (PRIME_BITS - 1))).shift_right_signed(PRIME_BITS);
        let mut d = y;
        for (limb, multiples) in d.iter_mut().zip(&MULTIPLES) {
            *limb = self.load(multiples).permute(self.load(multiples), e);
        }
        for (i, &y) in y.iter().enumerate() {
            let [low, high] = cofactor(FULL, i);
            let (low, high) = (self.splat(low), self.splat(high));
            d = [
                d[0].add_low(y, low),
                d[1].add_high(y, low).add_low(y, high),
                d[2].add_high(y, high),
            ];
        }
        d
    }
}
