//! The search for probable primes, cut into jobs that sieve and jobs that test.

use std::collections::VecDeque;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::scope::{Block, Place, SearchScope, Shard};
use super::sequence::{Sequence, Term};
use super::sieve::sieve;
use crate::Backend;
use crate::algebra::quadratic::Quadratic;
use crate::arith::{Modular, Setting, SpecialForm, first_pass, floating};
use crate::jobs::{Job, Pool, Priority};

/// Finds the candidates of one block that have no small factor.
#[derive(Serialize, Deserialize)]
pub struct SieveCandidates {
    sequence: Sequence,
    scale: Quadratic,
    shard: Shard,
    n: u32,
    first: Integer,
    length: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Survivors {
    n: u32,
    term: Term,
    first: Integer,
    /// Each γ, less `first`.
    steps: Vec<u32>,
}

impl Job for SieveCandidates {
    const KIND: &'static str = "family sieve";
    type Output = Option<Survivors>;

    fn run(self) -> Self::Output {
        let (n, first) = (self.n, self.first);
        let (low, zero) = (first.to_u64_wrapping(), first.as_neg().to_u32());
        let wanted = |i| Some(i) != zero && self.shard.holds(n, low.wrapping_add(i.into()));
        let mut alive: Vec<_> = (0..self.length).map(wanted).collect();
        if !alive.contains(&true) {
            return None;
        }
        let term = self.sequence.term(n, &self.scale);
        // b_n has the least norm in its class, so no γ ≠ 0 gives less than a quarter of ι^n's.
        sieve(&term.power, &term.at(&first), &mut alive);
        let steps: Vec<_> = (0..self.length).filter(|&i| alive[i as usize]).collect();
        (!steps.is_empty()).then_some(Survivors {
            n,
            term,
            first,
            steps,
        })
    }
}

impl Survivors {
    fn candidates(self) -> impl Iterator<Item = (Place, Quadratic)> {
        self.steps.into_iter().map(move |step| {
            let gamma = Integer::from(&self.first + step);
            let element = self.term.at(&gamma);
            (Place { n: self.n, gamma }, element)
        })
    }
}

/// Tells which elements may have a prime norm.
#[derive(Serialize, Deserialize)]
pub struct TestCandidates {
    elements: Vec<Quadratic>,
    /// The norm of ι.
    base: Integer,
    backend: Backend,
}

impl Job for TestCandidates {
    const KIND: &'static str = "family test";
    type Output = Vec<bool>;

    fn run(self) -> Self::Output {
        let numbers = Vec::from_iter(self.elements.iter().map(Quadratic::norm));
        let alone = |(n, alpha): (&Integer, &Quadratic)| match *n > 2 && n.is_odd() {
            true => self.on_its_form(n, alpha),
            false => Some(*n == 2),
        };
        let verdicts = Vec::from_iter(numbers.iter().zip(&self.elements).map(alone));
        let rest = numbers
            .into_iter()
            .zip(&verdicts)
            .filter(|(_, verdict)| verdict.is_none());
        let mut passes =
            first_pass(&Vec::from_iter(rest.map(|(n, _)| n)), self.backend).into_iter();
        let settled = verdicts
            .into_iter()
            .map(|verdict| verdict.or_else(|| passes.next()));
        settled.map(|verdict| verdict == Some(true)).collect()
    }
}

impl TestCandidates {
    /// Fermat's test of n, the norm of α, if the weighted transform is the quickest for it.
    fn on_its_form(&self, n: &Integer, alpha: &Quadratic) -> Option<bool> {
        if n.significant_bits() < floating::SPECIAL_FROM {
            return None;
        }
        let form = SpecialForm::of_norm(n, alpha.d, [&alpha.t, &alpha.v], &self.base);
        let m = floating::special(self.backend, &Setting::new(n, None).with_form(form))?;
        Some(m.lift(&m.pow_small(2, n)) == 2)
    }
}

/// How many numbers of this size one job tests: enough to fill the vector lanes and to outweigh
/// the job's own cost, but not so many that a kill loses much.
fn batch_length(bits: u32) -> usize {
    match bits {
        0..1024 => 64,
        1024..16_384 => 8,
        _ => 1,
    }
}

/// The outcome of one run of tests.
pub struct Tested {
    /// Everything up to here is done.
    pub last: Place,
    pub count: usize,
    pub probable: Vec<Place>,
}

/// Searches from after `done` to the end, in order. It works only a little ahead of its reader.
pub fn search(
    pool: &Pool,
    scope: &SearchScope,
    done: Option<Place>,
    backend: Backend,
) -> impl Iterator<Item = Tested> {
    let sieves = scope
        .blocks(done)
        .map(|Block { first, length }| SieveCandidates {
            sequence: scope.sequence.clone(),
            scale: scope.scale.clone(),
            shard: scope.shard,
            n: first.n,
            first: first.gamma,
            length,
        });
    let survivors = pool.stream(sieves, pool.workers()).flatten();
    let mut candidates = survivors.flat_map(Survivors::candidates).peekable();
    let mut tickets = VecDeque::new();
    std::iter::from_fn(move || {
        while tickets.len() < 2 * pool.workers()
            && let Some((_, element)) = candidates.peek()
        {
            let length = batch_length(element.norm().significant_bits());
            let (places, elements): (Vec<_>, _) = candidates.by_ref().take(length).unzip();
            let base = scope.sequence.iota.norm();
            tickets.push_back((
                places,
                pool.submit(
                    TestCandidates {
                        elements,
                        base,
                        backend,
                    },
                    Priority::Now,
                ),
            ));
        }
        let (places, ticket) = tickets.pop_front()?;
        let passed = places.iter().zip(ticket.wait()).filter(|(_, pass)| *pass);
        Some(Tested {
            last: places.last()?.clone(),
            count: places.len(),
            probable: passed.map(|(place, _)| place.clone()).collect(),
        })
    })
}
