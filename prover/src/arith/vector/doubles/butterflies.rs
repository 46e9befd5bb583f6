//! The transform's arithmetic on doubles. A value is an integer of either sign, at most 2^52 in size.

use super::accumulator::{Accumulator, BLOCK, LOW_START, RADIX, accumulate};
use super::fma::{Doubles, FloatVector, two_to};
use crate::arith::vector::ntt::{Butterflies, Factor, Field, PRIME_BITS, PRIMES, cofactor};
use crate::arith::vector::radix::Radix;

/// Seven products of values of at most 5p/8 are below 3·2^94. Their errors total under 7p/8 and a little.
const LEAF: Accumulator = Accumulator::signed(45);

/// The prime's constants, in registers.
#[derive(Clone, Copy)]
pub struct FloatField<D: Doubles> {
    isa: D,
    p: D::Vector,
    reciprocal: D::Vector,
}

/// The integer nearest to a·b, which is at most 2^51 in size.
#[inline(always)]
fn nearest<D: Doubles>(isa: D, a: D::Vector, b: D::Vector) -> D::Vector {
    isa.float(LOW_START)
        .plus_product(a, b)
        .minus(isa.float(LOW_START))
}

impl<D: Doubles> Field<D::Vector> for FloatField<D> {
    /// The value is about 8p at most, and a forward level adds only 5p/8.
    #[inline(always)]
    fn value(self, limb: D::Vector) -> D::Vector {
        let start = self.isa.float(LOW_START);
        (limb + start).minus(start)
    }

    /// |w| < p/2, so its quotient by p is off by at most 2^−55, and q by at most 1/2 + 1/8. The result is
    /// thus at most 5p/8. The product's rounding error is an integer below 2^46, which an `fma` gives
    /// exactly. So `high − q·p` is an integer below 2^48, and exact too.
    #[inline(always)]
    fn times(self, x: D::Vector, [w, quotient]: Factor<D::Vector>) -> D::Vector {
        let (high, q) = (x.times(w), nearest(self.isa, x, quotient));
        high.minus_product(q, self.p)
            .minus(high.minus_product(x, w))
    }

    /// It takes any integer below 3·2^94 to at most 5p/8, as the quotient is off by under 1/2 + 1/16.
    #[inline(always)]
    fn partial_reduce(self, x: D::Vector) -> D::Vector {
        x.minus_product(nearest(self.isa, x, self.reciprocal), self.p)
    }

    #[inline(always)]
    fn negated(self, w: Factor<D::Vector>) -> Factor<D::Vector> {
        let sign = self.isa.float(-0.0);
        [w[0] ^ sign, w[1] ^ sign]
    }

    #[inline(always)]
    fn forward(self, x: D::Vector, y: D::Vector, w: Factor<D::Vector>) -> [D::Vector; 2] {
        let product = self.times(y, w);
        [x.plus(product), x.minus(product)]
    }

    #[inline(always)]
    fn inverse(self, x: D::Vector, y: D::Vector, w: Factor<D::Vector>, _: u32) -> [D::Vector; 2] {
        [x.plus(y), self.times(x.minus(y), w)]
    }

    #[inline(always)]
    fn add(self, a: D::Vector, b: D::Vector) -> D::Vector {
        self.partial_reduce(a.plus(b))
    }

    /// The low part is not read as an integer here, so it starts at −0.0, whose addition the
    /// compiler can omit.
    #[inline(always)]
    fn no_products(self) -> [D::Vector; 2] {
        [self.isa.float(-0.0), self.isa.float(LEAF.start)]
    }

    #[inline(always)]
    fn add_product(
        self,
        sum: [D::Vector; 2],
        a: D::Vector,
        b: D::Vector,
        twice: bool,
    ) -> [D::Vector; 2] {
        accumulate(sum, if twice { a.plus(a) } else { a }, b)
    }

    #[inline(always)]
    fn finish(self, [low, high]: [D::Vector; 2]) -> D::Vector {
        self.partial_reduce(high.minus(self.isa.float(LEAF.start)))
            .plus(low)
    }
}

impl<D: Doubles> Butterflies for D {
    type Field = FloatField<D>;
    const TRANSFORM_RADIX: Radix = RADIX;
    const LEAF_DIVISOR: u64 = 1;

    #[inline(always)]
    fn field(self, p: u64) -> FloatField<D> {
        let p = p as i64 as f64;
        let (p, reciprocal) = (self.float(p), self.float(1.0 / p));
        FloatField {
            isa: self,
            p,
            reciprocal,
        }
    }

    fn factor(w: u64, p: u64) -> Factor<u64> {
        let centred = (w as i64 - if w > p / 2 { p as i64 } else { 0 }) as f64;
        [centred, centred / p as f64].map(f64::to_bits)
    }

    /// Each p is nearly 2^47, so e is Σ y/2^47 rounded, which is at most 2 in size. With e·P taken
    /// from the first term, the y total under 4p in size, so each accumulated sum of three products
    /// stays below 2^99.
    #[inline(always)]
    fn recombine(self, mut y: [D::Vector; 3]) -> [D::Vector; 3] {
        let e = nearest(
            self,
            y[0].plus(y[1]).plus(y[2]),
            self.float(1.0 / two_to(PRIME_BITS)),
        );
        y[0] = y[0].minus_product(e, self.float(PRIMES[0] as f64));
        let mut halves = [[self.zero(); 2]; 2];
        for (limb, halves) in halves.iter_mut().enumerate() {
            let mut sum = BLOCK.first(self, y[0], self.float(cofactor(RADIX, 0)[limb] as f64));
            for (i, &y) in y.iter().enumerate().skip(1) {
                sum = accumulate(sum, y, self.float(cofactor(RADIX, i)[limb] as f64));
            }
            *halves = BLOCK.read(self, sum);
        }
        [halves[0][0], halves[0][1] + halves[1][0], halves[1][1]]
    }
}
