//! The ring (Z/n)\[x\]/(f) for an f of high degree with full-size coefficients.
//!
//! Long division takes k² products. Barrett's method takes two products of polynomials in its place.

use rug::Integer;

use super::convolution::{convolve, weight};
use super::extension::multiplication_cost;
use super::polynomial::{self, Polynomial};
use crate::arith::{Modular, Ring, Setting, by_coordinate};

/// The least degree at which this is quicker than long division.
pub const LONG_FROM: usize = 17;

/// An element is k coefficients, and a wide is 2k − 1.
pub struct LongExtension<'m, M: Modular> {
    base: &'m M,
    f: Polynomial,
    /// The coefficients of f below its leading 1.
    lower: Vec<M::Element>,
    /// ⌊x^(2k−1)/f⌋.
    reciprocal: Vec<M::Element>,
}

impl<'m, M: Modular> LongExtension<'m, M> {
    /// f is monic and normalised.
    pub fn new(base: &'m M, f: &[Integer]) -> Option<Self> {
        let k = f.len() - 1;
        let power = (0..2 * k).map(|i| Integer::from(i == 2 * k - 1)).collect();
        let reciprocal = polynomial::divide(power, f, base.n())?.0;
        let held =
            |coefficients: &[Integer]| coefficients.iter().map(|c| base.constant(c)).collect();
        Some(Self {
            base,
            f: f.to_vec(),
            lower: held(&f[..k]),
            reciprocal: held(&reciprocal),
        })
    }
}

/// The cost of a multiplication in degree k, in multiplications modulo n.
pub fn long_multiplication_cost(k: usize) -> f64 {
    2.8 * multiplication_cost(k)
}

impl<M: Modular> Ring for LongExtension<'_, M> {
    type Element = Vec<M::Element>;
    type Wide = Vec<M::Wide>;

    fn reduce(&self, mut w: Self::Wide) -> Self::Element {
        let (m, k) = (self.base, self.lower.len());
        let reduced = |wides: Vec<M::Wide>| wides.into_iter().map(|w| m.reduce(w));
        let upper: Vec<_> = reduced(w.split_off(k)).chain([m.constant(0)]).collect();
        // Polynomials have no carries, so the estimate of the quotient is exact.
        let quotient = reduced(self.product(&upper, &self.reciprocal).split_off(k - 1));
        let multiple = self.product(&quotient.collect(), &self.lower);
        let difference = |(w, multiple)| m.reduce(m.sum(&[(1, w), (-1, multiple)]));
        w.iter().zip(&multiple).map(difference).collect()
    }

    fn capacity(&self) -> i64 {
        // One product's weight is kept for the multiple of f.
        self.base.capacity() / weight(self.lower.len(), self.base.karatsuba_from()) - 1
    }

    fn cost(&self) -> f64 {
        long_multiplication_cost(self.lower.len())
    }

    fn setting(&self) -> &Setting {
        self.base.setting()
    }

    fn import(&self, coordinates: &[Integer]) -> Self::Element {
        let coordinate = |i| self.base.import(coordinates.get(i..).unwrap_or(&[]));
        (0..self.lower.len()).map(coordinate).collect()
    }

    fn export(&self, a: &Self::Element) -> Vec<Integer> {
        a.iter().map(|c| self.base.to_integer(c)).collect()
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.iter().all(|c| self.base.is_zero(c))
    }

    fn invert(&self, a: &Self::Element) -> Option<Self::Element> {
        let a = polynomial::normalised(self.export(a), self.n());
        Some(self.import(&polynomial::inverse(a, self.f.clone(), self.n())?))
    }

    fn combine(&self, terms: &[(i64, &Self::Element)]) -> Self::Element {
        by_coordinate(terms, |column| self.base.combine(column))
    }

    fn product(&self, a: &Self::Element, b: &Self::Element) -> Self::Wide {
        convolve(self.base, a, Some(b))
    }

    fn square(&self, a: &Self::Element) -> Self::Wide {
        convolve(self.base, a, None)
    }

    fn sum(&self, terms: &[(i64, &Self::Wide)]) -> Self::Wide {
        by_coordinate(terms, |column| self.base.sum(column))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::algebra::extension::Extension;
    use crate::algebra::random::Random;
    use crate::arith::{Modulus, dispatch};

    #[test]
    fn barretts_remainders_are_those_of_long_division() {
        let mut random = Random::new(1);
        for (k, bits) in [(17, 200), (18, 2_600), (31, 2_600), (61, 200), (61, 19_000)] {
            let n = random.below(&(Integer::from(1) << bits)) | 1u32;
            let [f, a, b] = [0; 3].map(|_| Vec::from_iter((0..k).map(|_| random.below(&n))));
            dispatch!(Modulus::plain(Backend::Auto, &n), m => {
                let long = LongExtension::new(m, &[&f[..], &[1.into()]].concat()).unwrap();
                assert!(long.capacity() >= 16);
                assert!(products(&long, &a, &b) == products(&Extension::new(m, &f), &a, &b), "k = {k}");
            });
        }
    }

    fn products(ring: &impl Ring, a: &[Integer], b: &[Integer]) -> [Vec<Integer>; 2] {
        let (a, b) = (ring.import(a), ring.import(b));
        [ring.mul(&a, &b), ring.sqr(&a)].map(|c| ring.export(&c))
    }
}
