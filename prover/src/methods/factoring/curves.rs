//! Lenstra's elliptic curve method and Pollard's p − 1 method, with one second stage for both.
//!
//! The ring is Z/n, or several copies of it side by side with a curve in each. The formulas are
//! from P. L. Montgomery, *Speeding the Pollard and elliptic curve methods of factorization*,
//! Math. Comp. 48 (1987).

use std::collections::BTreeSet;

use rug::Integer;

use crate::algebra::primes::{gcd, primes_below, primes_in};
use crate::arith::{Ring, product};

/// A prime p is found if the group's order modulo p has no prime power above `first`, but for one
/// prime up to `second`.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// At least 105.
    pub first: u64,
    pub second: u64,
}

/// Giant steps that share one inversion.
const GIANTS: usize = 512;

/// What the two stages do for some bounds, whatever the group.
pub struct Stages {
    /// The least common multiple of the numbers up to the first bound.
    exponent: Integer,
    /// Each prime of the second stage is iw ± j, where w is this giant step and j < w/2 is a baby
    /// step.
    wheel: u64,
    baby_steps: Vec<u64>,
    /// For each i from 1, the indices of the baby steps that give a prime.
    giants: Vec<Vec<u8>>,
}

impl Stages {
    pub fn new(Bounds { first, second }: Bounds) -> Self {
        let power = |p: u64| Integer::from(p.pow(first.ilog(p)));
        let powers = Vec::from_iter(primes_below(first + 1).into_iter().map(power));
        let wheel = if first < 2500 { 210 } else { 2310 };
        let baby_steps = Vec::from_iter((1..wheel / 2).filter(|&j| gcd(j, wheel) == 1));
        let nearest = |prime: u64| (prime + wheel / 2) / wheel;
        let mut giants = vec![Vec::new(); nearest(second) as usize];
        for prime in primes_in(first + 1..second + 1) {
            let i = nearest(prime);
            let baby_step = baby_steps.partition_point(|&j| j < prime.abs_diff(i * wheel));
            giants[i as usize - 1].push(baby_step as u8);
        }
        // One product does for both iw − j and iw + j.
        for indices in &mut giants {
            indices.sort();
            indices.dedup();
        }
        Self {
            exponent: product(&powers),
            wheel,
            baby_steps,
            giants,
        }
    }
}

/// The proper divisors of n that a search has met.
struct FactorsFound<'r, R: Ring> {
    ring: &'r R,
    divisors: BTreeSet<Integer>,
}

impl<'r, R: Ring> FactorsFound<'r, R> {
    fn new(ring: &'r R) -> Self {
        let divisors = BTreeSet::new();
        Self { ring, divisors }
    }

    fn note(&mut self, a: &R::Element) {
        let n = self.ring.n();
        let shared = self.ring.export(a).into_iter().map(|c| c.gcd(n));
        self.divisors.extend(shared.filter(|g| *g != 1 && g != n));
    }

    /// The inverse in each coordinate that has one, and 0 in the others.
    fn invert(&mut self, a: &R::Element) -> R::Element {
        let invert = |c: Integer| c.invert(self.ring.n()).unwrap_or_default();
        let inverses = Vec::from_iter(self.ring.export(a).into_iter().map(invert));
        if inverses.iter().any(Integer::is_zero) {
            self.note(a);
        }
        self.ring.import(&inverses)
    }
}

/// A group modulo ±1, with differential addition: the sum of two points is computed from the points
/// and their difference.
trait DifferentialAddition<R: Ring> {
    type Point: Clone;

    fn double(&self, p: &Self::Point) -> Self::Point;
    fn add(&self, p: &Self::Point, q: &Self::Point, difference: &Self::Point) -> Self::Point;
    /// Normalised coordinates, which are equal exactly when the points are.
    fn x_coordinates(
        &self,
        members: Vec<Self::Point>,
        found: &mut FactorsFound<R>,
    ) -> Vec<R::Element>;

    /// \[e\]p for e ≥ 1, by Montgomery's ladder. `add` has p for its difference.
    fn ladder(
        &self,
        p: &Self::Point,
        e: &Integer,
        add: impl Fn(&Self::Point, &Self::Point) -> Self::Point,
    ) -> Self::Point {
        let (mut low, mut high) = (p.clone(), self.double(p));
        for bit in (0..e.significant_bits() - 1).rev() {
            let sum = add(&low, &high);
            (low, high) = match e.get_bit(bit) {
                true => (sum, self.double(&high)),
                false => (self.double(&low), sum),
            };
        }
        low
    }

    /// The arithmetic progression `first`, `second`, …, whose common difference is `step`.
    fn progression(
        &self,
        first: Self::Point,
        second: Self::Point,
        step: Self::Point,
    ) -> impl Iterator<Item = Self::Point> {
        let next =
            move |(p, q): &(Self::Point, Self::Point)| Some((q.clone(), self.add(q, &step, p)));
        std::iter::successors(Some((first, second)), next).map(|(p, _)| p)
    }

    /// Looks for a prime iw ± j between the bounds that annihilates p. For such a prime, \[iw\]p
    /// and \[j\]p have the same x-coordinate.
    fn second_stage(&self, p: &Self::Point, stages: &Stages, found: &mut FactorsFound<R>) {
        let (ring, twice) = (found.ring, self.double(p));
        let odd = self.progression(p.clone(), self.add(&twice, p, p), twice);
        let odd = (1..stages.wheel / 2).step_by(2).zip(odd);
        let babies = odd.filter(|(j, _)| stages.baby_steps.binary_search(j).is_ok());
        let babies = self.x_coordinates(babies.map(|(_, member)| member).collect(), found);

        let giant_step = self.ladder(p, &stages.wheel.into(), |a, b| self.add(a, b, p));
        let mut giants = self.progression(giant_step.clone(), self.double(&giant_step), giant_step);
        let mut total = ring.constant(1);
        for block in stages.giants.chunks(GIANTS) {
            let giants = self.x_coordinates(giants.by_ref().take(block.len()).collect(), found);
            for (giant, indices) in giants.iter().zip(block) {
                for &index in indices {
                    total = ring.mul(&total, &ring.sub(giant, &babies[usize::from(index)]));
                }
            }
        }
        found.note(&total);
    }
}

/// The curve By² = x³ + Ax² + x, with points as X and Z.
struct MontgomeryCurve<'r, R: Ring> {
    ring: &'r R,
    /// (A + 2)/4.
    a24: R::Element,
}

impl<R: Ring> MontgomeryCurve<'_, R> {
    /// The differential sum, except that X still has to be multiplied by the difference's Z.
    fn unscaled_sum(
        &self,
        [x1, z1]: &[R::Element; 2],
        [x2, z2]: &[R::Element; 2],
        difference_x: &R::Element,
    ) -> [R::Element; 2] {
        let r = self.ring;
        let u = r.mul(&r.sub(x1, z1), &r.add(x2, z2));
        let v = r.mul(&r.add(x1, z1), &r.sub(x2, z2));
        let z = r.mul(&r.sqr(&r.sub(&u, &v)), difference_x);
        [r.sqr(&r.add(&u, &v)), z]
    }
}

impl<R: Ring> DifferentialAddition<R> for MontgomeryCurve<'_, R> {
    type Point = [R::Element; 2];

    fn double(&self, [x, z]: &Self::Point) -> Self::Point {
        let r = self.ring;
        let (plus, minus) = (r.sqr(&r.add(x, z)), r.sqr(&r.sub(x, z)));
        let cross = r.sub(&plus, &minus);
        let z = r.mul(&cross, &r.add(&minus, &r.mul(&self.a24, &cross)));
        [r.mul(&plus, &minus), z]
    }

    fn add(&self, p: &Self::Point, q: &Self::Point, difference: &Self::Point) -> Self::Point {
        let [x, z] = self.unscaled_sum(p, q, &difference[0]);
        [self.ring.mul(&x, &difference[1]), z]
    }

    fn x_coordinates(
        &self,
        points: Vec<Self::Point>,
        found: &mut FactorsFound<R>,
    ) -> Vec<R::Element> {
        let r = self.ring;
        let (mut scaled, mut below) = (Vec::new(), r.constant(1));
        for [x, z] in &points {
            scaled.push(r.mul(x, &below));
            below = r.mul(&below, z);
        }
        let mut inverse = found.invert(&below);
        for (x, [_, z]) in scaled.iter_mut().zip(&points).rev() {
            *x = r.mul(x, &inverse);
            inverse = r.mul(&inverse, z);
        }
        scaled
    }
}

/// Divisors of n from Suyama's curves, whose orders are multiples of 12. There is one parameter
/// σ > 5 for each of the ring's coordinates.
pub fn elliptic<R: Ring>(ring: &R, sigmas: &[Integer], stages: &Stages) -> BTreeSet<Integer> {
    let (r, mut found) = (ring, FactorsFound::new(ring));
    let sigma = r.import(sigmas);
    let u = r.sub(&r.sqr(&sigma), &r.constant(5));
    let v = r.combine(&[(4, &sigma)]);
    let cube = |a: &R::Element| r.mul(&r.sqr(a), a);
    let (u3, v3) = (cube(&u), cube(&v));
    let above = r.mul(&cube(&r.sub(&v, &u)), &r.combine(&[(3, &u), (1, &v)]));
    let below = r.mul(&r.mul(&u3, &v), &r.constant(16));
    let a24 = r.mul(&above, &found.invert(&below));
    let start = [r.mul(&u3, &found.invert(&v3)), r.constant(1)];

    let curve = MontgomeryCurve { ring, a24 };
    let add = |p: &_, q: &_| curve.unscaled_sum(p, q, &start[0]);
    let point = curve.ladder(&start, &stages.exponent, add);
    found.note(&point[1]);
    curve.second_stage(&point, stages, &mut found);
    found.divisors
}

/// The multiplicative group, with each unit a held as a + 1/a.
struct Traces<'r, R: Ring>(&'r R);

impl<R: Ring> DifferentialAddition<R> for Traces<'_, R> {
    type Point = R::Element;

    fn double(&self, p: &R::Element) -> R::Element {
        self.add(p, p, &self.0.constant(2))
    }

    fn add(&self, p: &R::Element, q: &R::Element, difference: &R::Element) -> R::Element {
        self.0.sub(&self.0.mul(p, q), difference)
    }

    fn x_coordinates(&self, traces: Vec<R::Element>, _: &mut FactorsFound<R>) -> Vec<R::Element> {
        traces
    }
}

/// Divisors of n whose primes p have a smooth p − 1.
pub fn p_minus_one<R: Ring>(ring: &R, base: &Integer, stages: &Stages) -> BTreeSet<Integer> {
    let mut found = FactorsFound::new(ring);
    let power = ring.pow(&ring.constant(base), &stages.exponent);
    found.note(&ring.sub(&power, &ring.constant(1)));
    let trace = ring.add(&power, &found.invert(&power));
    Traces(ring).second_stage(&trace, stages, &mut found);
    found.divisors
}
