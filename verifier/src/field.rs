//! A `field` step: Lenstra's finite fields test, F1 to F4.

use ecprove_schema::Field;
use rug::{Complete, Integer};

use crate::ring::{Ring, constant};
use crate::schedule::{Check, Cost, Tick};
use crate::{Verdict, order, poly::Poly, require};

/// A step, with what its checks share.
pub struct Context<'a> {
    n: &'a Integer,
    step: &'a Field,
    m: Integer,
    ring: Ring<'a>,
    g: Poly,
}

impl<'a> Context<'a> {
    pub const CHECKS: [Check<Self>; 4] = [
        ("F1", Cost::Medium, |this| this.ring.check_cyclic()),
        ("F2", Cost::Long, Self::f2),
        ("F3", Cost::Long, Self::f3),
        ("F4", Cost::Quick, Self::f4),
    ];

    pub fn new(n: &'a Integer, step: &'a Field, tick: Tick<'a>) -> Self {
        let m = order::product(&step.order);
        let ring = Ring::new(n, &step.ring.f, &step.ring.sigma, tick);
        let g = Poly(step.element.clone());
        Self { n, step, m, ring, g }
    }

    fn f2(&self) -> Verdict {
        let (ring, one) = (&self.ring, constant(1));
        let power = |base: &Poly, exponent: &Integer| Ok(ring.pow(base, exponent));
        order::for_each_prime(&self.step.order, &self.g, &power, &|q, u| {
            // u^q is g^m whatever q is, so the least q will do.
            if *q == self.step.order[0].0 {
                require(ring.equal(&ring.pow(u, q), &one), "g^m is not 1")?;
            }
            require(ring.invert(&(u.clone() - &one)).is_some(), "some g^(m/q) − 1 is not a unit")
        })
    }

    fn f3(&self) -> Verdict {
        let power = self.ring.pow(&self.g, &(self.n % &self.m).complete());
        require(self.ring.equal(&self.ring.sigma(&self.g), &power), "σ(g) is not g^(n mod m)")
    }

    fn f4(&self) -> Verdict {
        let (n, m) = (self.n, &self.m);
        let m_squared = m.square_ref().complete();
        if m_squared > *n {
            let mut residue = Integer::from(1);
            for _ in 1..self.ring.k {
                residue = residue * n % m;
                let divides = residue > 1 && residue < *n && n.is_divisible(&residue);
                require(!divides, "a residue n^i mod m divides n")?;
            }
            return Ok(());
        }
        require(self.ring.k == 1, "m² does not exceed n, and k is not 1")?;
        require(m_squared * m > *n, "m³ does not exceed n")?;
        let (quotient, remainder) = n.div_rem_ref(m).complete();
        require(remainder == 1, "n is not 1 mod m")?;
        let (c2, c1) = quotient.div_rem(m.clone());
        require(!(c1.square() - c2 * 4u32).is_perfect_square(), "c₁² − 4c₂ is a square")
    }
}
