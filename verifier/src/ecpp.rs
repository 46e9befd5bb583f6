//! An `ecpp` step: Goldwasser and Kilian's test, E1 to E4.

use ecprove_schema::{Curve as Given, Ecpp};
use rug::{Assign, Complete, Integer};

use crate::curve::{Curve, Point, discriminant};
use crate::ring::{Ring, constant};
use crate::schedule::{Check, Cost, Tick};
use crate::{Verdict, require, scratch};

/// E1, which the walk needs.
pub fn e1(n: &Integer, Ecpp { trace, cofactor, .. }: &Ecpp) -> Verdict {
    let mut t = (n * 4u32).complete();
    t -= trace * trace;
    require(t >= 0, "trace² exceeds 4n")?;
    t.assign(trace - 1u32);
    require(t.is_congruent(n, cofactor), "the cofactor does not divide n + 1 − trace")
}

/// The step's prime q. It needs E1.
pub fn prime(n: &Integer, step: &Ecpp) -> Integer {
    let mut q = (n - &step.trace).complete();
    q += 1u32;
    q.div_exact_mut(&step.cofactor);
    q
}

/// A step, with what its checks share.
pub struct Context<'a> {
    n: &'a Integer,
    step: &'a Ecpp,
    tick: Tick<'a>,
}

impl<'a> Context<'a> {
    pub const CHECKS: [Check<Self>; 3] = [
        ("E2", Cost::Quick, Self::e2),
        ("E3", Cost::Quick, Self::e3),
        ("E4", Cost::Long, Self::e4),
    ];

    pub fn new(n: &'a Integer, step: &'a Ecpp, tick: Tick<'a>) -> Self {
        Self { n, step, tick }
    }

    fn e2(&self) -> Verdict {
        let (q, mut square, mut w) = (prime(self.n, self.step), scratch(), scratch());
        square.assign(&q + 1u32);
        square.square_mut();
        w.assign(&square - self.n);
        w += &q * 4u32;
        require(w.is_positive() && w.square() > square * q * 16, "q does not exceed (n^(1/4) + 1)²")
    }

    fn e3(&self) -> Verdict {
        let [a, b, l] = &self.a_b_l();
        let product = discriminant(a, b) * l * 6u32;
        require(product.gcd(self.n) == 1, "6·L·(4a³ + 27b²) is not prime to n")
    }

    fn e4(&self) -> Verdict {
        // Z/n, as the ring of degree 1 with f = x.
        let ring = &Ring::new(self.n, &[Integer::ZERO], &[Integer::ZERO], self.tick);
        let [a, _, l] = self.a_b_l().map(constant);
        let (x, y) = (ring.mul(&constant(&self.step.x), &l), ring.mul(&l, &l));
        let a = ring.mul(&a, &y);
        let curve = Curve { ring, a };
        let point = curve.multiple(&Point { x, y }, &self.step.cofactor)?;
        curve.check_exact_order(&point, &[(prime(self.n, self.step), 1)])
    }

    /// a, b and L = x³ + ax + b, modulo n.
    fn a_b_l(&self) -> [Integer; 3] {
        let (n, x) = (self.n, &self.step.x);
        let [a, b] = match &self.step.curve {
            Given::Coefficients(pair) => pair.clone(),
            Given::J(j) => {
                let rest = (1728u32 - j).complete();
                [rest.clone() * j * 3 % n, rest.square() * j * 2 % n]
            }
        };
        let mut l = scratch();
        l.assign(x * x);
        l += &a;
        l *= x;
        l += &b;
        l %= n;
        [a, b, l]
    }
}
