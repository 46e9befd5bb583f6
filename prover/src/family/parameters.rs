//! A search as its caller states it.

use std::ops::RangeInclusive;

use rug::Integer;

use super::costs::SearchOptions;
use super::scope::{GammaValues, SearchScope, Shard};
use super::sequence::Sequence;
use super::sieve::Sieve;
use crate::input::value;
use crate::{Backend, Error};

/// The numbers Norm(γ·ι^n + b_n) among which [`search`](crate::search) looks for primes.
///
/// b_n is the k-th root of unity modulo ι^n that `root` lifts to, of least norm in its class. Start
/// from [`Family::new`], and give `n` or `digits`. An error names the field at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Family {
    /// An imaginary quadratic integer whose norm's primes q all split, such as `2+3*sqrt(-17)`.
    pub iota: String,
    /// The order of b_n, which divides each q − 1. The default is 1.
    pub k: u32,
    /// A root of unity of order k modulo ι. The default is the least.
    pub root: Option<Integer>,
    /// The default is 1, or with `digits` any positive integer.
    pub gamma: Option<Gamma>,
    /// The exponents.
    pub n: Option<RangeInclusive<u32>>,
    /// Vary γ and n to find primes of exactly this many decimal digits.
    pub digits: Option<u32>,
    /// Stop after this many primes. The default is 1 with `digits`, and otherwise all.
    pub count: Option<u32>,
    /// Search only part i of n, counted from 1. The default is (1, 1).
    pub shard: (u32, u32),
    /// Sieve by the primes up to this. The default is for as long as that saves time.
    pub sieve_to: Option<u64>,
}

/// The values of γ in a [`Family`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gamma {
    /// Each integer of a range.
    Range(RangeInclusive<Integer>),
    /// One integer of ι's field, such as `1+sqrt(-17)`.
    Formula(String),
}

impl Family {
    /// The defaults, with this ι.
    pub fn new(iota: impl Into<String>) -> Self {
        Self {
            iota: iota.into(),
            k: 1,
            root: None,
            gamma: None,
            n: None,
            digits: None,
            count: None,
            shard: (1, 1),
            sieve_to: None,
        }
    }

    pub(crate) fn scope(&self) -> Result<SearchScope, Error> {
        let read = |name, text| value(text).map_err(|error| refusal(name, error));
        let sequence = Sequence::new(&read("iota", &self.iota)?, self.k, self.root.as_ref())?;
        let gamma = match &self.gamma {
            Some(Gamma::Range(range)) => Some(GammaValues::Range(filled("gamma", range)?)),
            Some(Gamma::Formula(text)) => Some(GammaValues::One(read("gamma", text)?)),
            None => None,
        };
        let exponents = self.n.as_ref().map(|n| filled("n", n)).transpose()?;
        let (index, count) = self.shard;
        if exponents.as_ref().is_some_and(|n| *n.start() == 0) {
            Err(refusal("n", "the least exponent is 1"))
        } else if self.digits == Some(0) {
            Err(refusal("digits", "the least is 1"))
        } else if !(1..=count).contains(&index) {
            Err(refusal("shard", "part i of n has i from 1 to n"))
        } else {
            let shard = Shard { index, count };
            SearchScope::new(sequence, gamma, exponents, self.digits, shard)
        }
    }

    pub(crate) fn search_options(&self, backend: Backend) -> Result<SearchOptions, Error> {
        let is_bound = |bound: u64| (3..Sieve::LIMIT).contains(&bound);
        if !self.sieve_to.is_none_or(is_bound) {
            return Err(refusal(
                "sieve_to",
                "the bound is at least 3, and below 2^52",
            ));
        }
        if self.count == Some(0) {
            return Err(refusal("count", "the least is 1"));
        }
        let count = self.count.or(self.digits.map(|_| 1));
        Ok(SearchOptions {
            backend,
            wanted: count.map(|count| count as usize),
            sieve_to: self.sieve_to,
        })
    }
}

fn refusal(name: &str, reason: impl std::fmt::Display) -> Error {
    Error::BadInput(format!("`{name}`: {reason}"))
}

fn filled<T: Clone + Ord>(
    name: &str,
    range: &RangeInclusive<T>,
) -> Result<RangeInclusive<T>, Error> {
    match range.is_empty() {
        true => Err(refusal(name, "the range is empty")),
        false => Ok(range.clone()),
    }
}
