//! The seam between the checks and the arithmetic of their long loops.

use rug::Integer;

use crate::{Poly, Ring, constant, poly::plus, poly::times};

/// Arithmetic in one ring (Z/n)\[x\]/(f), which a proof checked on it must trust. It has to be exact
/// for every n ≥ 2 and every monic f. It is never asked to compare or to invert.
pub trait Products: Sync {
    /// An element, in whatever form suits a long loop.
    type Element: Clone + Send + Sync;

    /// The element with these coefficients, constant term first: from 1 to k of them, of any sign.
    fn import(&self, coefficients: Vec<Integer>) -> Self::Element;
    /// The coefficients of some polynomial that stands for u. There is at least one.
    fn export(&self, u: &Self::Element) -> Vec<Integer>;
    /// u·v. For a square, `u` and `v` are one reference.
    fn mul(&self, u: &Self::Element, v: &Self::Element) -> Self::Element;
    /// ∑ c·u, over one or more terms with ∑ |c| ≤ 16.
    fn sum(&self, terms: &[(i64, &Self::Element)]) -> Self::Element;
    /// Runs two independent pieces of work, short or long, perhaps at once. Calls may nest.
    fn both<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        (a(), b())
    }
}

/// The verifier's own arithmetic, on plain GMP.
impl Products for Ring<'_> {
    type Element = Poly;

    fn import(&self, coefficients: Vec<Integer>) -> Poly {
        coefficients
    }
    fn export(&self, u: &Poly) -> Vec<Integer> {
        u.clone()
    }
    fn mul(&self, u: &Poly, v: &Poly) -> Poly {
        self.reduce(times(u, v))
    }
    fn sum(&self, terms: &[(i64, &Poly)]) -> Poly {
        terms.iter().fold(Vec::new(), |sum, (c, u)| plus(sum, *c, 0, u))
    }
}

/// Called for each bit of an exponent or scalar.
pub type Tick<'a> = &'a (dyn Fn() + Sync);

/// What a long loop runs on.
pub struct Engine<'a, P> {
    pub ring: &'a Ring<'a>,
    /// The same ring.
    pub products: &'a P,
    pub tick: Tick<'a>,
}

impl<P: Products> Engine<'_, P> {
    pub fn import(&self, u: &Poly) -> P::Element {
        self.products.import(self.ring.reduce(u.clone()))
    }

    /// base^exponent, for exponent ≥ 0, taking the exponent four bits at a time.
    pub fn pow(&self, base: &Poly, exponent: &Integer) -> Poly {
        let (p, mut table) = (self.products, vec![self.import(base)]);
        for i in 1..exponent.to_usize().map_or(15, |small| small.min(15)) {
            table.push(p.mul(&table[i - 1], &table[0]));
        }
        let (mut power, mut digit) = (self.import(&constant(1)), 0);
        for bit in (0..exponent.significant_bits()).rev() {
            (self.tick)();
            power = p.mul(&power, &power);
            digit = 2 * digit + usize::from(exponent.get_bit(bit));
            if bit % 4 == 0 && digit > 0 {
                power = p.mul(&power, &table[std::mem::take(&mut digit) - 1]);
            }
        }
        p.export(&power)
    }
}
