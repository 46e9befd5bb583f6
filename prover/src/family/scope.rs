//! Which (n, γ) a search visits, and in what order.

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use ecprove_schema::MAX_BITS;
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::sequence::{Sequence, Term};
use crate::Error;
use crate::algebra::quadratic::Quadratic;
use crate::input::expression::{Value, log2};

/// A test's time grows about as this power of n.
const COST_EXPONENT: f64 = 2.5;

/// The values of γ.
#[derive(Clone)]
pub enum GammaValues {
    Range(RangeInclusive<Integer>),
    One(Value),
}

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Whether a candidate belongs to this shard. A hash scatters the candidates, since primes
    /// often keep to some residue classes of n or γ. Searches are shared between machines and
    /// resumed by later releases, so this must never change.
    pub fn holds(self, n: u32, low_gamma: u64) -> bool {
        let mix = |x: u64| (x ^ x >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = mix(mix(mix(low_gamma) ^ u64::from(n))) >> 32;
        hash % u64::from(self.count) == u64::from(self.index - 1)
    }
}

/// One candidate, and so a place in the search.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub n: u32,
    /// γ, or 1 where γ is irrational.
    pub gamma: Integer,
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} {}", self.n, self.gamma)
    }
}

/// Everything that decides which primes a search finds.
pub struct SearchScope {
    pub sequence: Sequence,
    pub shard: Shard,
    /// γ if it is irrational, and otherwise 1.
    pub scale: Quadratic,
    /// `None` stands for every positive γ, and occurs only with `digits`.
    gammas: Option<RangeInclusive<Integer>>,
    /// Ascending, but descending if there are `digits`.
    exponents: RangeInclusive<u32>,
    digits: Option<u32>,
}

impl SearchScope {
    pub fn new(
        sequence: Sequence,
        gamma: Option<GammaValues>,
        exponents: Option<RangeInclusive<u32>>,
        digits: Option<u32>,
        shard: Shard,
    ) -> Result<Self, Error> {
        let bad = |reason: &str| Err(Error::BadInput(reason.into()));
        let d = sequence.iota.d;
        let mut scale = Value::from(1).in_field(d);
        let only = |gamma: Integer| Some(gamma.clone()..=gamma);
        let gammas = match gamma {
            None if digits.is_some() => None,
            None => only(1.into()),
            Some(GammaValues::Range(range)) => Some(range),
            Some(GammaValues::One(_)) if digits.is_some() => {
                return bad("`digits` varies gamma: give `gamma` as a range, or leave it out");
            }
            Some(GammaValues::One(Value::Rational(gamma))) => only(gamma),
            Some(GammaValues::One(Value::Quadratic(gamma))) if gamma.d == d => {
                scale = gamma;
                only(1.into())
            }
            Some(GammaValues::One(_)) => {
                return bad("`gamma` and `iota` must lie in the same field");
            }
        };
        if gammas == only(0.into()) {
            return bad("`gamma` must not be 0");
        }
        let growth = log2(&sequence.iota.norm());
        let most = |bits: f64| (bits / growth) as u32;
        let widest = gammas.iter().flat_map(|range| [range.start(), range.end()]);
        let gamma_bits = 2.0 * widest.map(log2).fold(0.0, f64::max) + log2(&scale.norm());
        let largest = most(f64::from(MAX_BITS) - gamma_bits - 16.0);
        let exponents = match (exponents, digits) {
            (_, Some(digits)) if f64::from(digits) * 10_f64.log2() > f64::from(MAX_BITS) => {
                return bad("`digits` is past the limit of 2^25 bits (about 10 million digits)");
            }
            (Some(range), None) if *range.end() > largest => {
                return bad(&format!(
                    "`n` passes the limit of 2^25 bits: at most {largest} would work"
                ));
            }
            (Some(range), None) => range,
            (range, Some(digits)) => {
                let top = most(f64::from(digits) * 10_f64.log2());
                let range = range.unwrap_or(1..=u32::MAX);
                if top < *range.start() {
                    return bad(&match top {
                        0 => "`digits` is fewer than the norm of `iota` has".into(),
                        _ => format!("`n` is too large for `digits`: at most {top} would work"),
                    });
                }
                // Below this, even the widest γ gives too few digits.
                let least = most(f64::from(digits - 1) * 10_f64.log2() - gamma_bits - 16.0);
                let least = if gammas.is_some() { least } else { 1 };
                least.max(*range.start())..=top.min(*range.end())
            }
            (None, None) => return bad("give `n`, or `digits`"),
        };
        Ok(Self {
            sequence,
            shard,
            scale,
            gammas,
            exponents,
            digits,
        })
    }

    /// Tells this search from every other. Saved progress is tied to it, so it must never change.
    pub fn description(&self) -> String {
        let Sequence { iota, k, root, .. } = &self.sequence;
        let mut text = format!("--iota {} --k {k} --root {root}", Value::from(iota.clone()));
        match &self.gammas {
            _ if !self.scale.v.is_zero() => text += &format!(" --gamma {}", self.gamma(&1.into())),
            Some(range) => text += &format!(" --gamma {}..{}", range.start(), range.end()),
            None => {}
        }
        text += &format!(" --n {}..{}", self.exponents.start(), self.exponents.end());
        text.extend(self.digits.map(|digits| format!(" --digits {digits}")));
        text + &format!(" --shard {}/{}", self.shard.index, self.shard.count)
    }

    /// The γ that a place's `gamma` stands for.
    pub fn gamma(&self, gamma: &Integer) -> Value {
        Value::from(self.scale.clone()).times(&Value::Rational(gamma.clone()))
    }

    pub fn term(&self, n: u32) -> Term {
        self.sequence.term(n, &self.scale)
    }

    pub fn exponents(&self) -> &RangeInclusive<u32> {
        &self.exponents
    }

    /// The length of every candidate, if the search is for a number of digits.
    pub fn digits(&self) -> Option<u32> {
        self.digits
    }

    /// Whether γ is bounded. If it is not, the search has no practical end.
    pub fn has_gamma_range(&self) -> bool {
        self.gammas.is_some()
    }

    /// The place that [`Place`]'s `Display` wrote as these two words.
    pub fn read_place(&self, n: &str, gamma: &str) -> Option<Place> {
        Some(Place {
            n: n.parse().ok().filter(|n| self.exponents.contains(n))?,
            gamma: gamma.parse().ok()?,
        })
    }

    /// The order of the search.
    pub fn compare(&self, a: &Place, b: &Place) -> Ordering {
        let by_n = match self.digits {
            None => a.n.cmp(&b.n),
            Some(_) => b.n.cmp(&a.n),
        };
        by_n.then_with(|| a.gamma.cmp(&b.gamma))
    }

    /// The exponents in the order of the search, from `first` if that is given.
    pub fn exponents_from(&self, first: Option<u32>) -> Box<dyn Iterator<Item = u32>> {
        let (low, high) = self.exponents.clone().into_inner();
        match self.digits {
            None => Box::new(first.unwrap_or(low)..=high),
            Some(_) => Box::new((low..=first.unwrap_or(high)).rev()),
        }
    }

    /// The place that follows `done`, or the first of all. It may belong to another shard.
    pub fn after(&self, done: Option<&Place>) -> Option<Place> {
        self.exponents_from(done.map(|done| done.n)).find_map(|n| {
            let (mut gamma, last) = self.gammas_at(n).into_inner();
            if let Some(done) = done.filter(|done| done.n == n) {
                gamma = gamma.max(Integer::from(&done.gamma + 1));
            }
            (gamma <= last).then_some(Place { n, gamma })
        })
    }

    /// About how many bits the candidate at `place` has.
    pub fn bits(&self, place: &Place) -> f64 {
        let power = f64::from(place.n) * log2(&self.sequence.iota.norm());
        power + 2.0 * log2(&place.gamma) + log2(&self.scale.norm())
    }

    /// The share of the work that is done at `place`, unless the search is for a number of digits.
    pub fn fraction(&self, place: &Place) -> Option<f64> {
        let gammas = self.gammas.as_ref().filter(|_| self.digits.is_none())?;
        let through = |gamma: &Integer| Integer::from(gamma - gammas.start()).to_f64() + 1.0;
        let work_below = |n: f64| n.powf(COST_EXPONENT + 1.0);
        let [low, high] = [self.exponents.start(), self.exponents.end()].map(|&n| f64::from(n));
        let here = f64::from(place.n) + through(&place.gamma) / through(gammas.end());
        Some((work_below(here) - work_below(low)) / (work_below(high + 1.0) - work_below(low)))
    }

    /// The γ that go with one n. There may be none.
    pub fn gammas_at(&self, n: u32) -> RangeInclusive<Integer> {
        let Some(digits) = self.digits else {
            return self.gammas.clone().expect("there is a range or digits");
        };
        let term = self.term(n);
        let norm = |gamma: &Integer| term.at(gamma).norm();
        // The norm rises with γ ≥ 1, and its square root is within a few steps of linear.
        let first_with = |digits: u32| {
            let bound = Integer::from(Integer::u_pow_u(10, digits - 1));
            let mut gamma = (&bound / term.power.norm()).sqrt() + 2_u32;
            while gamma > 1 && norm(&Integer::from(&gamma - 1)) >= bound {
                gamma -= 1;
            }
            gamma
        };
        let (mut first, mut last) = (first_with(digits), first_with(digits + 1) - 1);
        if let Some(range) = &self.gammas {
            first = first.max(range.start().clone());
            last = Integer::min(last, range.end().clone());
        }
        // A quadratic's first three values have the divisors that all its values share.
        let values = (0..3).map(|gamma| norm(&gamma.into()));
        if values.fold(Integer::ZERO, |shared, value| shared.gcd(&value)) != 1 {
            last = Integer::from(&first - 1);
        }
        first..=last
    }
}
