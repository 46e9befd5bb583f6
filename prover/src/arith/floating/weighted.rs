//! Arithmetic modulo γιⁿ + b by a weighted transform, with a check of every product's round-off.
//!
//! The transform multiplies X and Y to give γ·X·Y, so digits of value X represent γ·X. A product
//! whose round-off is not safe is never used. It is computed again with each digit split in two,
//! and failing that by GMP.

use std::sync::OnceLock;

use rug::Integer;

use super::layout::DigitLayout;
use super::pipeline::Passes;
use super::radix_conversion::RadixConversion;
use super::simd::Cell;
use super::simd_level::SimdLevel;
use crate::arith::buffer::Buffer;
use crate::arith::lattice::Pair;

/// A product is accepted only if each digit is within this distance of an integer.
pub const SAFE_ROUND_OFF: f64 = 0.375;

/// A residue, with its spectra once a product has needed them.
pub struct Digits {
    buffer: Buffer,
    /// McLaughlin's form takes the same digits modulo two numbers, one with b > 0 and one with b < 0.
    spectra: [OnceLock<Buffer>; 2],
}

impl Digits {
    pub fn cells(&self) -> &[Cell] {
        self.buffer.cells()
    }
}

impl From<Buffer> for Digits {
    fn from(buffer: Buffer) -> Self {
        let spectra = Default::default();
        Self { buffer, spectra }
    }
}

impl Clone for Digits {
    fn clone(&self) -> Self {
        self.buffer.clone().into()
    }
}

pub struct Weighted {
    pub layout: DigitLayout,
    /// γιⁿ + b.
    pub alpha: Pair,
    passes: Box<dyn Passes>,
    radix_conversion: RadixConversion,
    /// The greatest sum of multipliers for which 1, 2, … rounds of carries are enough.
    weights: Vec<u64>,
}

impl Weighted {
    pub fn new(simd: SimdLevel, layout: DigitLayout) -> Self {
        let rounds = 1..=layout.rounds_for(f64::INFINITY);
        Self {
            alpha: layout.form.alpha(),
            passes: simd.passes(&layout),
            radix_conversion: RadixConversion::new(&layout),
            weights: rounds
                .map(|rounds| (layout.carry_limit(rounds) / layout.digit_bound()) as u64)
                .collect(),
            layout,
        }
    }

    /// The digits of any value, reduced modulo γιⁿ + b.
    pub fn digits(&self, value: Pair) -> Digits {
        let remainder = self.layout.form.lattice.divide(value, &self.alpha).1;
        self.radix_conversion.digits(remainder).into()
    }

    pub fn value(&self, a: &Digits) -> Pair {
        self.radix_conversion.value(a.cells())
    }

    /// The coordinates of the value divided by γιⁿ, in doubles.
    pub fn fraction(&self, a: &Digits) -> [f64; 2] {
        self.passes.fraction(a.cells())
    }

    /// Σ c·a, with any multipliers.
    pub fn combine(&self, terms: &[(i64, &Digits)]) -> Digits {
        let sizes = terms.iter().map(|(c, _)| c.unsigned_abs());
        let (weight, most) = (
            sizes.fold(0, u64::saturating_add),
            self.weights[self.weights.len() - 1],
        );
        if let Some(rounds) = self.weights.iter().position(|&limit| weight <= limit) {
            let terms = Vec::from_iter(terms.iter().map(|&(c, a)| (c as f64, a.cells())));
            return self.passes.sum(&terms, rounds + 1).into();
        }
        let radix = (most / (terms.len() as u64 + 1)) as i64;
        if radix < 16 {
            let (first, second) = terms.split_at(terms.len() / 2);
            return self.combine(&[(1, &self.combine(first)), (1, &self.combine(second))]);
        }
        // Horner's rule, on the multipliers' digits.
        let uppers = terms.iter().map(|&(c, a)| (c / radix, a));
        let upper = Vec::from_iter(uppers.filter(|&(c, _)| c != 0));
        let upper = self.combine(&upper);
        let lowers = terms.iter().map(|&(c, a)| (c % radix, a));
        self.combine(&Vec::from_iter(lowers.chain([(radix, &upper)])))
    }

    /// Σ γ·a·b, with one inverse transform.
    pub fn products<const N: usize>(&self, pairs: [[&Digits; 2]; N]) -> Digits {
        accepted(self.rounded(pairs)).unwrap_or_else(|| {
            let each = pairs.map(|[a, b]| self.recomputed(a, b));
            self.combine(&each.each_ref().map(|product| (1, product)))
        })
    }

    /// γ·a², without keeping the spectrum of a.
    pub fn square(&self, a: &Digits) -> Digits {
        accepted(self.passes.square(a.cells())).unwrap_or_else(|| self.recomputed(a, a))
    }

    /// The digits of [`Self::products`] and their round-off, which may be unsafe.
    pub fn rounded<const N: usize>(&self, pairs: [[&Digits; 2]; N]) -> (Buffer, f64) {
        self.passes
            .products(&pairs.map(|pair| pair.map(|a| self.spectrum(a))))
    }

    /// Recomputes a product whose round-off was not safe.
    #[cold]
    fn recomputed(&self, a: &Digits, b: &Digits) -> Digits {
        self.by_halves(a, b).unwrap_or_else(|| self.exactly(a, b))
    }

    /// If two threads need a spectrum at once, both compute it. That is quicker than for one to
    /// sleep and be woken.
    fn spectrum<'a>(&self, a: &'a Digits) -> &'a [Cell] {
        let slot = &a.spectra[usize::from(self.layout.form.offset.u.is_positive())];
        let spectrum = slot.get().unwrap_or_else(|| {
            let spectrum = self.passes.spectrum(a.cells());
            slot.get_or_init(|| spectrum)
        });
        spectrum.cells()
    }

    /// Each digit of `a` is cut in two, as for a transform of twice the length. That takes some ten bits
    /// off the round-off. If they are not enough, `b` is cut too.
    fn by_halves(&self, a: &Digits, b: &Digits) -> Option<Digits> {
        let radix = 1i64 << (self.layout.min_base().log2() / 2.0) as u32;
        let times = |a: &Digits, part: &dyn Fn(&Digits) -> Option<Digits>| {
            let (mut upper, mut lower) = (a.buffer.clone(), a.buffer.clone());
            let uppers = upper.cells_mut().as_flattened_mut().as_flattened_mut();
            for (upper, lower) in uppers
                .iter_mut()
                .zip(lower.cells_mut().as_flattened_mut().as_flattened_mut())
            {
                *upper = ((*upper as i64).wrapping_add(radix / 2) >> radix.ilog2()) as f64;
                *lower -= *upper * radix as f64;
            }
            Some(self.combine(&[(radix, &part(&upper.into())?), (1, &part(&lower.into())?)]))
        };
        times(a, &|half| {
            let by = |other: &Digits| accepted(self.rounded([[half, other]]));
            by(b).or_else(|| times(b, &by))
        })
    }

    fn exactly(&self, a: &Digits, b: &Digits) -> Digits {
        let form = &self.layout.form;
        let product = form.lattice.times(&self.value(a), &self.value(b));
        self.digits(form.lattice.times(&product, &form.gamma))
    }

    /// The image of ω modulo a divisor n of the norm, if that takes γιⁿ + b to zero.
    pub fn omega_modulo(&self, n: &Integer) -> Option<Integer> {
        if self.layout.form.lattice.is_rational() {
            return Some(Integer::ZERO);
        }
        Some(-self.alpha.v.clone().invert(n).ok()? * &self.alpha.u % n)
    }
}

/// A product's digits, if their round-off is safe.
fn accepted((digits, round_off): (Buffer, f64)) -> Option<Digits> {
    #[cfg(test)]
    let digits = super::faults::tampered(digits);
    (round_off <= SAFE_ROUND_OFF).then(|| digits.into())
}
