//! Integers of an imaginary quadratic order.

use rug::Integer;
use rug::ops::{Pow, RemRounding};
use serde::{Deserialize, Serialize};

use super::euclid::remainders_around;
use super::polynomial::ratio;
use super::primes::prime_divisors;
use super::sqrt::square_root;
use crate::arith::{Gmp, Setting};
use crate::context::check_cancellation;
use crate::jobs::binary;

/// (t + v√d)/2, for a discriminant d < 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quadratic {
    pub d: i64,
    #[serde(with = "binary")]
    pub t: Integer,
    #[serde(with = "binary")]
    pub v: Integer,
}

impl Quadratic {
    pub fn norm(&self) -> Integer {
        check_cancellation();
        (self.t.clone().square() - self.v.clone().square() * self.d) >> 2
    }

    pub fn times(&self, other: &Self) -> Self {
        check_cancellation();
        let t = Integer::from(&self.v * &other.v) * self.d + &self.t * &other.t;
        let v = Integer::from(&self.t * &other.v) + &self.v * &other.t;
        Self {
            d: self.d,
            t: t >> 1,
            v: v >> 1,
        }
    }

    pub fn conjugate(&self) -> Self {
        let (d, t, v) = (self.d, self.t.clone(), Integer::from(-&self.v));
        Self { d, t, v }
    }

    pub fn minus(&self, other: &Self) -> Self {
        let (t, v) = ((&self.t - &other.t).into(), (&self.v - &other.v).into());
        Self { d: self.d, t, v }
    }

    pub fn plus(mut self, c: &Integer) -> Self {
        self.t += Integer::from(c << 1);
        self
    }

    /// f(self), for a polynomial over the integers.
    pub fn substituted_in(&self, f: &[Integer]) -> Self {
        let zero = Self {
            d: self.d,
            t: Integer::ZERO,
            v: Integer::ZERO,
        };
        f.iter()
            .rev()
            .fold(zero, |value, c| value.times(self).plus(c))
    }

    /// Its products with each unit.
    pub fn associates(&self) -> Vec<Self> {
        let (t, v, count) = match self.d {
            -3 => (1, 1, 6),
            -4 => (0, 1, 4),
            _ => (-2, 0, 2),
        };
        let unit = Self {
            d: self.d,
            t: t.into(),
            v: v.into(),
        };
        std::iter::successors(Some(self.clone()), |x| Some(x.times(&unit)))
            .take(count)
            .collect()
    }

    /// The greatest integer that divides it.
    pub fn content(&self) -> Integer {
        let [x, y] = self.coordinates();
        x.gcd(&y)
    }

    /// Its coordinates in a basis of the order.
    pub fn coordinates(&self) -> [Integer; 2] {
        [
            (Integer::from(&self.v * self.d) + &self.t) >> 1u32,
            self.v.clone(),
        ]
    }

    /// Its residue modulo the ideal of norm m in which √d ≡ root.
    pub fn residue(&self, root: &Integer, m: &Integer) -> Integer {
        ((Integer::from(&self.v * root) + &self.t) >> 1u32).rem_euc(m)
    }

    /// The square root of d modulo the prime n that this element of norm n determines.
    pub fn sqrt_d_mod(&self, n: &Integer) -> Option<Integer> {
        ratio(Integer::from(-&self.t), &self.v, n)
    }
}

/// Cornacchia's algorithm for one n.
pub struct Cornacchia<'n> {
    n: &'n Integer,
    /// ⌊2√n⌋.
    bound: Integer,
}

impl<'n> Cornacchia<'n> {
    pub fn new(n: &'n Integer) -> Self {
        Self {
            n,
            bound: Integer::from(n << 2).sqrt(),
        }
    }

    /// An element of norm n with t, v > 0, if there is one. `root` is a root of d in [0, n).
    pub fn solve(&self, d: i64, mut root: Integer) -> Option<Quadratic> {
        if root.is_odd() != (d % 2 != 0) {
            root = self.n - root;
        }
        let t = remainders_around(Integer::from(self.n << 1), root, &self.bound).1;
        let (v_squared, remainder) =
            (Integer::from(self.n << 2) - t.clone().square()).div_rem(Integer::from(-d));
        (remainder.is_zero() && v_squared.is_perfect_square()).then(|| Quadratic {
            d,
            t,
            v: v_squared.sqrt(),
        })
    }
}

/// The prime discriminants, which are −4, ±8 and the p* = ±p ≡ 1 mod 4, whose product is the
/// fundamental discriminant d.
pub fn prime_discriminants(d: i64) -> Vec<i64> {
    let odd = prime_divisors(d.unsigned_abs())
        .into_iter()
        .filter(|&p| p != 2);
    let mut factors: Vec<_> = odd
        .map(|p| if p % 4 == 1 { p as i64 } else { -(p as i64) })
        .collect();
    let even = d / factors.iter().product::<i64>();
    factors.extend((even != 1).then_some(even));
    factors
}

/// The fundamental discriminant of Q(√d) for d < 0.
pub fn fundamental(mut d: i64) -> i64 {
    for p in prime_divisors(d.unsigned_abs()) {
        let square = (p as i64).saturating_mul(p as i64);
        while d % square == 0 {
            d /= square;
        }
    }
    if d.rem_euclid(4) == 1 { d } else { 4 * d }
}

/// An r with r² ≡ d mod 4q^x, for a prime q that splits.
pub fn hensel_root(d: i64, q: &Integer, x: u32) -> Option<Integer> {
    let mut root = if *q == 2 {
        Integer::from(1)
    } else {
        square_root(&Gmp::new(Setting::new(q, None)), &d.into())?
    };
    if root.is_odd() != (d % 2 != 0) {
        root += q;
    }
    for halvings in (0..x.next_power_of_two().ilog2()).rev() {
        let modulus = q.clone().pow(x.div_ceil(1 << halvings));
        let error = (root.clone().square() - d) >> 2u32;
        root -= ratio(error, &root, &modulus)? << 1u32;
    }
    Some(root)
}
