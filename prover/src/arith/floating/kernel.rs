//! Z/n on a weighted transform, with or without McLaughlin's reduction.

use rug::Integer;
use rug::ops::RemRounding;

use super::layout::DigitLayout;
use super::mclaughlin::McLaughlin;
use super::simd_level::SimdLevel;
use super::weighted::{Digits, Weighted};
use crate::arith::lattice::Pair;
use crate::arith::ring::{COMBINE_CAPACITY, Modular, Ring, Setting};
use crate::context::check_cancellation;

/// For a multiple of n, the computed quotient by n is always within this distance of a lattice
/// point.
const TOLERANCE: f64 = 1.0 / (1u64 << 34) as f64;

/// Digits of value u + vω represent f·(u + vω), where f is the factor that each product introduces.
pub struct Floating {
    setting: Setting,
    /// The transform modulo the special form, or else modulo McLaughlin's Q.
    pub(super) weighted: Weighted,
    general: Option<McLaughlin>,
    /// f, f·ω and 1/f, modulo n.
    factors: [Integer; 3],
    one: Digits,
}

/// A sum of products. With a special form it is reduced already.
#[derive(Clone)]
pub struct Residues {
    modulo_q: Digits,
    modulo_r: Option<Digits>,
}

impl Floating {
    /// `layout` has a special form of n. `None` if its γ, or an integer that divides it, is not prime to n.
    pub fn special(simd: SimdLevel, setting: Setting, layout: DigitLayout) -> Option<Self> {
        let weighted = Weighted::new(simd, layout);
        let (omega, gamma) = (
            weighted.omega_modulo(&setting.n)?,
            &weighted.layout.form.gamma,
        );
        let factor = (Integer::from(&gamma.v * &omega) + &gamma.u) % &setting.n;
        Self::new(setting, weighted, None, factor, omega)
    }

    /// `None` if no R is found that is prime to n.
    pub fn general(simd: SimdLevel, setting: Setting) -> Option<Self> {
        let (weighted, general) = McLaughlin::new(simd, &setting.n)?;
        let factor = general.factor(&setting.n)?;
        Self::new(setting, weighted, Some(general), factor, Integer::ZERO)
    }

    fn new(
        setting: Setting,
        weighted: Weighted,
        general: Option<McLaughlin>,
        factor: Integer,
        omega: Integer,
    ) -> Option<Self> {
        let inverse = factor.clone().invert(&setting.n).ok()?;
        Some(Self {
            one: weighted.digits(Pair::new(&inverse, 0)),
            factors: [factor.clone(), factor * omega % &setting.n, inverse],
            setting,
            weighted,
            general,
        })
    }

    pub fn is_special(&self) -> bool {
        self.general.is_none()
    }

    /// This quotient is a lattice point if `a` is zero modulo n. So the last digits alone show that
    /// nearly every element is non-zero, which saves a radix conversion.
    fn quotient(&self, a: &Digits) -> [f64; 2] {
        match &self.general {
            Some(general) => [general.ratio(&self.weighted, a), 0.0],
            None => self.weighted.fraction(a).map(|x| x * self.divisor()),
        }
    }

    fn may_be_integral(&self, quotient: [f64; 2]) -> bool {
        quotient
            .iter()
            .all(|x| (x - x.round()).abs() <= TOLERANCE * self.divisor())
    }

    fn divisor(&self) -> f64 {
        self.weighted.layout.form.divisor.into()
    }
}

impl Ring for Floating {
    type Element = Digits;
    type Wide = Residues;

    fn setting(&self) -> &Setting {
        &self.setting
    }

    fn import(&self, coordinates: &[Integer]) -> Digits {
        let value = coordinates.first().cloned().unwrap_or_default();
        match value.to_i32() {
            Some(small) => self.combine(&[(small.into(), &self.one)]),
            None => {
                let held = value * &self.factors[2] % self.n();
                self.weighted.digits(Pair::new(held, 0))
            }
        }
    }

    fn export(&self, a: &Digits) -> Vec<Integer> {
        let Pair { u, v } = self.weighted.value(a);
        vec![(u * &self.factors[0] + v * &self.factors[1]).rem_euc(self.n())]
    }

    fn is_zero(&self, a: &Digits) -> bool {
        self.may_be_integral(self.quotient(a)) && self.to_integer(a).is_zero()
    }

    fn equal(&self, a: &Digits, b: &Digits) -> bool {
        let ([u, v], [x, y]) = (self.quotient(a), self.quotient(b));
        self.may_be_integral([u - x, v - y]) && self.is_zero(&self.sub(a, b))
    }

    fn invert(&self, a: &Digits) -> Option<Digits> {
        Some(self.constant(self.to_integer(a).invert(self.n()).ok()?))
    }

    fn combine(&self, terms: &[(i64, &Digits)]) -> Digits {
        match &self.general {
            Some(general) => general.combine(&self.weighted, terms),
            None => self.weighted.combine(terms),
        }
    }

    fn product(&self, a: &Digits, b: &Digits) -> Residues {
        check_cancellation();
        Residues {
            modulo_q: self.weighted.products([[a, b]]),
            modulo_r: self
                .general
                .as_ref()
                .map(|general| general.r.products([[a, b]])),
        }
    }

    fn square(&self, a: &Digits) -> Residues {
        self.product(a, a)
    }

    fn sum(&self, terms: &[(i64, &Residues)]) -> Residues {
        let modulo_q = Vec::from_iter(terms.iter().map(|&(c, w)| (c, &w.modulo_q)));
        let modulo_r = terms
            .iter()
            .filter_map(|&(c, w)| Some((c, w.modulo_r.as_ref()?)));
        Residues {
            modulo_q: self.weighted.combine(&modulo_q),
            modulo_r: self
                .general
                .as_ref()
                .map(|it| it.r.combine(&Vec::from_iter(modulo_r))),
        }
    }

    fn reduce(&self, w: Residues) -> Digits {
        match self.general.as_ref().zip(w.modulo_r) {
            Some((general, modulo_r)) => general.reduce(&self.weighted, &w.modulo_q, &modulo_r),
            None => w.modulo_q,
        }
    }

    fn capacity(&self) -> i64 {
        COMBINE_CAPACITY
    }

    fn mul(&self, a: &Digits, b: &Digits) -> Digits {
        check_cancellation();
        match &self.general {
            Some(general) => general.mul(&self.weighted, [a, b], &general.r.products([[a, b]])),
            None => self.weighted.products([[a, b]]),
        }
    }

    fn sqr(&self, a: &Digits) -> Digits {
        self.mul(a, a)
    }

    fn sqr_alone(&self, a: &Digits) -> Digits {
        check_cancellation();
        match &self.general {
            Some(general) => general.mul(&self.weighted, [a, a], &general.r.square(a)),
            None => self.weighted.square(a),
        }
    }
}

impl Modular for Floating {
    fn is_exact(&self) -> bool {
        false
    }

    /// A sum of operands needs a transform of its own, which costs as much as a product.
    fn karatsuba_from(&self) -> usize {
        4
    }
}
