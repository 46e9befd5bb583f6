//! Montgomery's reduction for any n, in McLaughlin's form, on two weighted transforms.
//!
//! With R = 2^k − 1 and Q = 2^k + 1, m = T·(−1/n) mod R makes T + m·n a multiple u·R, and modulo Q that is
//! −2u. Digits are balanced, so a residue modulo Q of an integer far below Q is that very integer.

use rug::Integer;

use super::layout::DigitLayout;
use super::simd_level::SimdLevel;
use super::weighted::{Digits, Weighted};
use crate::arith::lattice::Pair;
use crate::arith::special_form::SpecialForm;

/// An element's absolute value is at most this many times n.
const MAX_MULTIPLE: f64 = 64.0;
/// R has at least this many bits more than n: 12 for two such multiples, and the rest for a sum's weight.
const SPARE_BITS: u32 = 60;
/// The number of values of k that are tried, to find an R that is prime to n.
const TRIALS: usize = 8;

/// The data that reduction needs besides the transform modulo Q, which each method takes as `q`.
pub struct McLaughlin {
    pub r: Weighted,
    n: Digits,
    /// −1/n mod R.
    inverse: Digits,
    /// n/2^k.
    fraction: f64,
}

impl McLaughlin {
    /// The digit layout modulo Q, for a modulus of this length.
    pub fn layout(bits: u32) -> Option<DigitLayout> {
        // With an odd k, R is not divisible by 3, 5 or 17, and the round-off is spread evenly over
        // the sizes.
        DigitLayout::shortest(&SpecialForm::binary((bits + SPARE_BITS) | 1, 1), usize::MAX)
    }

    /// Also returns the transform modulo Q. `None` if n shares a factor with each R that is tried.
    pub fn new(simd: SimdLevel, n: &Integer) -> Option<(Weighted, Self)> {
        let candidates = (n.significant_bits()..).step_by(2).take(TRIALS);
        let (layout, inverse) = candidates.filter_map(Self::layout).find_map(|layout| {
            let r = (Integer::from(1) << layout.form.exponent) - 1u32;
            Some((layout, Integer::from(-n).invert(&r).ok()?))
        })?;
        let cyclic =
            DigitLayout::new(&SpecialForm::binary(layout.form.exponent, -1), layout.cells)?;
        let (q, r) = (Weighted::new(simd, layout), Weighted::new(simd, cyclic));
        let n = q.digits(Pair::new(n, 0));
        let it = Self {
            inverse: r.digits(Pair::new(inverse, 0)),
            fraction: q.fraction(&n)[0],
            n,
            r,
        };
        Some((q, it))
    }

    /// −2/R modulo n, by which a reduction multiplies.
    pub fn factor(&self, n: &Integer) -> Option<Integer> {
        Some(self.r.alpha.u.clone().invert(n).ok()? * -2 % n)
    }

    /// The reduced product of a and b, given their product modulo R.
    pub fn mul(&self, q: &Weighted, pair: [&Digits; 2], modulo_r: &Digits) -> Digits {
        let m = self.r.products([[modulo_r, &self.inverse]]);
        q.products([pair, [&m, &self.n]])
    }

    /// Reduces T, given its residues modulo Q and modulo R.
    pub fn reduce(&self, q: &Weighted, modulo_q: &Digits, modulo_r: &Digits) -> Digits {
        let m = self.r.products([[modulo_r, &self.inverse]]);
        q.combine(&[(1, modulo_q), (1, &q.products([[&m, &self.n]]))])
    }

    /// a/n.
    pub fn ratio(&self, q: &Weighted, a: &Digits) -> f64 {
        q.fraction(a)[0] / self.fraction
    }

    /// Σ c·a, less a multiple of n if it would be too large.
    pub fn combine(&self, q: &Weighted, terms: &[(i64, &Digits)]) -> Digits {
        let ratio: f64 = terms
            .iter()
            .map(|&(c, a)| c as f64 * self.ratio(q, a))
            .sum();
        if ratio.abs() < MAX_MULTIPLE - 1.0 {
            return q.combine(terms);
        }
        q.combine(&[terms, &[(-ratio as i64, &self.n)]].concat())
    }
}
