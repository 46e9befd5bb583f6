//! The ring R = (Z/n)\[x\]/(f), with its map σ. Nothing here assumes that n is prime.

use std::sync::OnceLock;

use rug::Integer;

use crate::poly::{Poly, constant, plus, times};
use crate::{Products, Tick, Verdict, order::least, require};

/// An element is any polynomial that stands for it, so compare with [`Ring::equal`].
pub struct Ring<'a> {
    pub n: &'a Integer,
    pub k: usize,
    /// The coefficients of f below x^k, each least in absolute value.
    pub f: Vec<Integer>,
    sigma: Poly,
    /// sigma^i, for 0 ≤ i ≤ k.
    powers: OnceLock<Vec<Poly>>,
    interrupt: Tick<'a>,
}

impl<'a> Ring<'a> {
    pub fn new(n: &'a Integer, f: &[Integer], sigma: &[Integer], interrupt: Tick<'a>) -> Self {
        let (k, f) = (f.len(), f.iter().map(|c| least(c, n)).collect());
        Self { n, k, f, sigma: sigma.to_vec(), powers: OnceLock::new(), interrupt }
    }

    /// The same element, with at most k coefficients, each below n in absolute value.
    pub fn reduce(&self, mut u: Poly) -> Poly {
        (self.interrupt)();
        while u.len() > self.k {
            let mut top = u.pop().expect("over k coefficients");
            // A short f lengthens the coefficients so little that one reduction at the end will do.
            if self.f.iter().any(|c| c.to_i64().is_none()) {
                top %= self.n;
            }
            for (c, f) in u.iter_mut().rev().zip(self.f.iter().rev()) {
                *c -= &top * f;
            }
        }
        u.iter_mut().for_each(|c| *c %= self.n);
        u
    }

    pub fn equal(&self, u: &Poly, v: &Poly) -> bool {
        self.reduce(plus(u.clone(), -1, 0, v)).iter().all(Integer::is_zero)
    }

    /// u(sigma), for u of degree k at most. In a cyclic ring that is σ(u).
    pub fn sigma(&self, u: &Poly) -> Poly {
        let next = |power: &Poly| Some(self.mul(power, &self.sigma));
        let all = || std::iter::successors(Some(constant(1)), next).take(self.k + 1).collect();
        let powers = self.powers.get_or_init(all);
        let terms = u.iter().zip(powers).map(|(c, power)| times(&constant(c), power));
        self.reduce(terms.fold(constant(0), |sum, term| plus(sum, 1, 0, &term)))
    }

    /// 1/u, if u is a unit: that is, if ∏ σ^i(u) is a constant prime to n.
    pub fn invert(&self, u: &Poly) -> Option<Poly> {
        let mut conjugate = self.reduce(u.clone());
        let mut others = constant(1);
        for _ in 1..self.k {
            conjugate = self.sigma(&conjugate);
            others = self.mul(&others, &conjugate);
        }
        let norm = self.mul(u, &others);
        let inverse = constant(norm[0].clone().invert(self.n).ok()?);
        norm[1..].iter().all(Integer::is_zero).then(|| self.mul(&others, &inverse))
    }

    /// C3 and F1.
    pub fn check_cyclic(&self) -> Verdict {
        let f = [&self.f[..], &[1.into()]].concat();
        require(self.equal(&self.sigma(&f), &constant(0)), "sigma is not a root of f")?;
        let x = vec![0.into(), 1.into()];
        // A product is a unit only if each of its factors is.
        let (mut image, mut differences) = (self.sigma(&x), constant(1));
        for _ in 1..self.k {
            differences = self.mul(&differences, &plus(image.clone(), -1, 0, &x));
            image = self.sigma(&image);
        }
        require(self.equal(&image, &x), "σ^k(x) is not x")?;
        require(self.invert(&differences).is_some(), "some σ^i(x) − x is not a unit")
    }
}
