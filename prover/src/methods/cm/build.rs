//! The curve, the point and the lifts of a `cm` step.

use ecprove_schema::{Cm, Element};
use rug::Integer;
use rug::ops::Pow;

use super::structure::{Group, Structure};
use crate::algebra::curve::{Automorphism, Curve, Point};
use crate::algebra::galois::{Galois, Presentation, presentation};
use crate::algebra::hecke::{Coefficients, cubic, curve_with_frobenius, twisted};
use crate::algebra::lifts::{chinese, lifts};
use crate::algebra::polynomial::{Polynomial, binomial, cyclotomic, divide_monic};
use crate::algebra::quadratic::Quadratic;
use crate::algebra::random::Random;
use crate::arith::{Modular, Ring, product};
use crate::methods::order::{Order, prime_powers, stored};
use crate::methods::sizes::log2;

/// How many values of x are drawn before n is taken to be composite. At least one in 13 gives a
/// usable point.
const MAX_DRAWS: usize = 1_000;
/// Where the group is large enough, the cofactor leaves this many bits beyond each prime power, so
/// that a point's order is seldom too small.
const SLACK_BITS: f64 = 20.0;

/// The endomorphism that takes any point into the wanted subgroup, as two polynomials in σ.
struct Projection {
    /// Small coefficients, which remove the points of the subfields.
    outer: Polynomial,
    /// The cofactor in base ψ, with digits of the size of n.
    digits: Polynomial,
    /// The image's order divides these prime powers, which are the wanted ones with their slack.
    ceiling: Order,
}

/// a + bψ as a polynomial in ψ whose coefficients are at most n/2 in size.
fn frobenius_digits(mut a: Integer, mut b: Integer, psi: &Quadratic, n: &Integer) -> Polynomial {
    let mut digits = Vec::new();
    while !a.is_zero() || !b.is_zero() {
        let (u, digit) = a.div_rem_round(n.clone());
        digits.push(digit);
        (a, b) = (b + &u * &psi.t, -u);
    }
    digits
}

impl Structure {
    /// `None` if n is not prime.
    pub fn build<M: Modular>(&self, m: &M, random: &mut Random) -> Option<Cm> {
        let (n, group) = (m.n(), self.group());
        let (root, lambda) = self.ideal(&group)?;
        let ring = presentation(m, self.k)?;
        let draws = (0..MAX_DRAWS).map(|_| {
            (0..self.k)
                .map(|_| Integer::from(random.word()))
                .collect::<Vec<_>>()
        });
        let (curve, point) = if self.is_all_doublings() {
            self.by_doubling(m, &group, draws.flatten())?
        } else {
            self.by_projection(m, &ring, &self.projection(&group, n)?, draws)?
        };
        let powers = prime_powers(&self.order);
        let order = product(&powers);
        let next = |x: &Integer| Some(Integer::from(x * &lambda) % &order);
        let residues: Vec<_> = std::iter::successors(Some(Integer::from(1)), next)
            .take(self.k)
            .collect();
        let Quadratic { d, t, v } = self.psi.clone();
        let lifts = lifts(n, d, &root, &powers, &residues);
        Some(Cm {
            d,
            curve,
            psi: [t, v],
            root,
            ring,
            point,
            order: stored(&self.order),
            lifts,
        })
    }

    /// A curve, and a point of the wanted order on it, from the first of `draws` that is a usable
    /// x-coordinate.
    fn by_projection<M: Modular>(
        &self,
        m: &M,
        ring: &Presentation,
        projection: &Projection,
        mut draws: impl Iterator<Item = Element>,
    ) -> Option<(Coefficients, [Element; 2])> {
        let (n, curve) = (m.n(), curve_with_frobenius(m, &self.psi)?);
        if self.k == 1 {
            // Twisting by a square L keeps the Frobenius, and gives the point (xL, L²) with no square root.
            draws.find_map(|x| {
                let l = Some(cubic(&curve, &x[0], n)).filter(|l| l.jacobi(n) == 1)?;
                let curve = twisted(&curve, &l, n);
                let start = [
                    m.constant(Integer::from(&x[0] * &l)),
                    m.constant(l.square()),
                ];
                let point = self.point(
                    &Curve::new(m, &curve[0]),
                    start,
                    projection,
                    &M::Element::clone,
                )?;
                Some((curve, point))
            })
        } else {
            let field = Galois::new(m, ring);
            let (r, [a, b]) = (&field.ring, &curve);
            let point = draws.find_map(|x| {
                let x = r.import(&x);
                let y = field.square_root(&r.add(
                    &r.mul(&r.add(&r.sqr(&x), &r.constant(a)), &x),
                    &r.constant(b),
                ))?;
                self.point(&Curve::new(r, a), [x, y], projection, &|a| field.sigma(a))
            })?;
            Some((curve, point))
        }
    }

    fn projection(&self, group: &Group, n: &Integer) -> Option<Projection> {
        // If ψ has order k modulo q itself, the whole power of 𝔮 lies in Φ_k(ψ).
        let primitive = !self.needs_c8()
            && self
                .order
                .iter()
                .all(|(q, _)| !Integer::from(self.k).is_divisible(q));
        let (inner, outer) = if primitive {
            cyclotomic(self.k)
        } else {
            (binomial(self.k), vec![1.into()])
        };
        let mut cofactor = self.psi.substituted_in(&inner).norm();
        let (mut ceiling, mut eigenvalues, mut by_frobenius) = (Order::new(), Vec::new(), false);
        for (q, x) in &self.order {
            let part = group.part(q);
            let loss = if self.needs_c8() {
                part.loss(&self.psi, q)
            } else {
                0
            };
            let kept = (part.greater - loss).min(x + (SLACK_BITS / log2(q)).ceil() as u32);
            // ψ − μ removes the smaller cyclic factor where an integer multiplier would cost more
            // of the order. At the other primes it is a unit.
            let removes = self.needs_c8() && loss < part.lesser;
            let modulus = q.clone().pow(part.lesser.max(1));
            let mu = if removes {
                self.psi.residue(&-group.root(q, 1)?, &modulus)
            } else {
                Integer::ZERO
            };
            eigenvalues.push((mu, modulus));
            by_frobenius |= removes;
            cofactor.remove_factor_mut(q);
            cofactor *= q
                .clone()
                .pow(part.greater - kept - if removes { loss } else { 0 });
            ceiling.push((q.clone(), kept));
        }
        let (a, b) = if by_frobenius {
            (-chinese(eigenvalues) * &cofactor, cofactor)
        } else {
            (cofactor, Integer::ZERO)
        };
        let digits = divide_monic(frobenius_digits(a, b, &self.psi, n), &inner).1;
        Some(Projection {
            outer,
            digits,
            ceiling,
        })
    }

    /// A multiple of the point (x, y) that has exactly the wanted order, or `None` if the point's
    /// order is too small.
    fn point<R: Ring>(
        &self,
        curve: &Curve<R>,
        [x, y]: [R::Element; 2],
        projection: &Projection,
        sigma: Automorphism<R>,
    ) -> Option<[Element; 2]> {
        let apply = |p: &Point<R>, polynomial| curve.frobenius_sum(p, polynomial, sigma).ok();
        let point = apply(
            &apply(&curve.point(x, &y), &projection.outer)?,
            &projection.digits,
        )?;
        let ceilings = prime_powers(&projection.ceiling);
        let (whole, mut excess) = (product(&ceilings), Integer::from(1));
        for (((q, x), (_, most)), ceiling) in
            self.order.iter().zip(&projection.ceiling).zip(&ceilings)
        {
            let scalar = Integer::from(&whole / ceiling) * q.clone().pow(x - 1);
            let mut rest = Some(curve.multiple(&point, &scalar).ok()??);
            for _ in *x..*most {
                rest = curve.multiple(&rest, q).ok()?;
                if rest.is_none() {
                    break;
                }
                excess *= q;
            }
        }
        Some(curve.coordinates(&curve.multiple(&point, &excess).ok()??))
    }
}
