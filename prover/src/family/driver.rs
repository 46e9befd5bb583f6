//! A search as it runs: its tests, its saved progress, and the proofs of what it finds.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::member::Member;
use super::saved::Saved;
use super::scope::{Place, SearchScope};
use super::search::{Search, Sieving, Tested};
use super::sieve::Sieve;
use crate::context::catch_cancellation;
use crate::describe::fingerprint;
use crate::input::expression::Value;
use crate::many::{Finished, Frontend, ProofQueue};
use crate::methods::attempt::Task;
use crate::timer::Timer;
use crate::{Certificate, Error, Options};

/// A longer γ is left out of its file's name.
const LONGEST_GAMMA_IN_NAME: usize = 20;

const LONG_SIEVE: Duration = Duration::from_millis(250);

/// A prime that a search has found and proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its proof, which holds the prime.
    pub certificate: Certificate,
    /// γ, as a formula.
    pub gamma: String,
    /// The n of ι^n.
    pub exponent: u32,
    /// A formula for the prime.
    pub expression: String,
    /// Where the certificate is saved, if the search has a directory.
    pub file: Option<PathBuf>,
}

/// How far the tests have come.
pub struct Searching<'a> {
    pub place: &'a Place,
    pub fraction: f64,
    pub time_left: Option<Duration>,
    pub totals: Totals,
}

#[derive(Clone, Copy, Default)]
pub struct Totals {
    /// This run's probable-prime tests.
    pub tests: u64,
    pub proved: usize,
}

/// Takes what a search has to tell. `E` ends it.
pub trait Listener<E> {
    fn sieving(&self, sieving: Sieving);
    fn searching(&self, searching: Searching);
    fn found(&mut self, found: Found) -> Result<ControlFlow<()>, E>;

    fn tested(&mut self, _: &Tested) -> Result<(), E> {
        Ok(())
    }

    /// Progress that covers all the tests so far is about to be saved.
    fn before_saving(&mut self) -> Result<(), E> {
        Ok(())
    }
}

/// A probable prime's γ, n and expression.
type Label = (String, u32, String);

pub struct Driver<'a, F: Frontend, L> {
    search: &'a Search<'a>,
    scope: &'a SearchScope,
    /// For each proof.
    options: &'a Options,
    queue: ProofQueue<'a, Label, F>,
    listener: &'a mut L,
    saved: Saved,
    /// When this run's first tests began, and the share of the search that was done by then.
    began: Option<(Instant, f64)>,
    /// How many of the saved probable primes have gone to the queue.
    started: usize,
    totals: Totals,
    /// Whether the listener wants no more.
    is_stopped: bool,
}

impl<'a, F: Frontend, L: Listener<F::Fault>> Driver<'a, F, L> {
    /// Certificates go to the directory of the checkpoint in `options`.
    pub fn new(
        (search, saved): (&'a Search, Saved),
        options: &'a Options,
        frontend: &'a F,
        listener: &'a mut L,
    ) -> Self {
        Self {
            search,
            scope: search.scope,
            options,
            queue: ProofQueue::new(search.pool, frontend, options.checkpoint.clone()),
            listener,
            saved,
            began: None,
            started: 0,
            totals: Totals::default(),
            is_stopped: false,
        }
    }

    pub fn run(mut self) -> Result<Totals, F::Fault> {
        let outcome = match catch_cancellation(|| self.test_blocks()) {
            Ok(outcome) => Ok(outcome?),
            cancelled => cancelled.map(drop),
        };
        self.save(None, true)?;
        outcome?;
        self.finish_proofs()?;
        Ok(self.totals)
    }

    fn test_blocks(&mut self) -> Result<(), F::Fault> {
        let (search, mut saving) = (self.search, Timer::default());
        while self.prove_found()?
            && let Some(from) = self.scope.after(self.saved.done.as_ref())
        {
            let sieve = match self.sieve(&from, &mut saving) {
                Ok(sieve) => sieve,
                Err(fault) => return fault.map_or(Ok(()), Err),
            };
            self.report(&from);
            let mut outcomes = search.tests(&sieve, &from);
            while self.prove_found()? {
                let Some(tested) = outcomes.next() else {
                    self.saved.done = Some(sieve.block.last.clone());
                    break;
                };
                self.record(tested)?;
                saving.if_due(|| self.save(Some(&sieve), false))?;
            }
        }
        Ok(())
    }

    /// The sieve of the next block, or else any fault. Work that is finished does not wait for a long one.
    fn sieve(&mut self, from: &Place, saving: &mut Timer) -> Result<Sieve, Option<F::Fault>> {
        let (search, start, mut is_settled) = (self.search, Instant::now(), false);
        saving.if_due(|| self.save(None, false))?;
        search.sieve(from, |sieving| {
            self.listener.sieving(sieving);
            if !is_settled && start.elapsed() >= LONG_SIEVE {
                is_settled = true;
                self.save(None, false)?;
                self.finish_proofs()?;
            }
            if self.is_stopped { Err(None) } else { Ok(()) }
        })
    }

    fn record(&mut self, outcomes: Vec<Tested>) -> Result<(), F::Fault> {
        for tested in &outcomes {
            self.listener.tested(tested)?;
            if tested.verdict.is_probable_prime {
                self.saved.found.push(tested.place.clone());
            }
            self.saved.done = Some(tested.place.clone());
        }
        self.totals.tests += outcomes.len() as u64;
        outcomes.last().inspect(|last| self.report(&last.place));
        Ok(())
    }

    /// Saves the progress, which may lie `within` the block of a sieve. The order of these steps leaves
    /// files that fit each other, wherever a kill comes.
    fn save(&mut self, within: Option<&Sieve>, is_over: bool) -> Result<(), F::Fault> {
        within.inspect(|sieve| self.search.pin(sieve));
        self.listener.before_saving()?;
        self.saved.write()?;
        if let Some(done) = &self.saved.done {
            self.search.clear_away(done, is_over);
        }
        Ok(())
    }

    fn finish_proofs(&mut self) -> Result<(), F::Fault> {
        while !self.is_stopped
            && let Some(finished) = self.queue.take()?
        {
            self.hand_over(finished)?;
        }
        Ok(())
    }

    /// Moves the probable primes on towards the listener, and says whether more are wanted.
    fn prove_found(&mut self) -> Result<bool, F::Fault> {
        while !self.is_stopped {
            let hoped = self.totals.proved + self.queue.waiting();
            let enough = self.wanted().is_some_and(|wanted| hoped >= wanted);
            if enough || self.queue.is_due() {
                match self.queue.take()? {
                    Some(finished) => self.hand_over(finished)?,
                    None => break,
                }
            } else if let Some(place) = self.saved.found.get(self.started).cloned() {
                self.started += 1;
                self.start_proof(&place)?;
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn wanted(&self) -> Option<usize> {
        self.search.options.wanted
    }

    fn start_proof(&mut self, place: &Place) -> Result<(), Error> {
        let member = Member::new(self.scope, place);
        let (n, gamma) = (place.n, member.gamma.to_string());
        let named =
            matches!(member.gamma, Value::Rational(_)) && gamma.len() <= LONGEST_GAMMA_IN_NAME;
        let part = if named {
            format!("-g{gamma}")
        } else {
            String::new()
        };
        let name = format!("n{n}{part}-{}.cbor", fingerprint(&member.number));
        let task = Task {
            n: member.number,
            options: Options {
                method: member.method,
                hints: member.hints,
                ..self.options.clone()
            },
            found: true,
        };
        let label = (gamma, n, member.expression);
        self.queue.add(label, task, &name, false)
    }

    fn hand_over(&mut self, finished: Finished<Label>) -> Result<(), F::Fault> {
        let certificate = match finished.outcome {
            Err(Error::NotPrime(_)) => return Ok(()),
            outcome => outcome?.certificate()?,
        };
        self.totals.proved += 1;
        let ((gamma, exponent, expression), file) = (finished.tag, finished.file);
        let found = Found {
            certificate,
            gamma,
            exponent,
            expression,
            file,
        };
        self.is_stopped = self.listener.found(found)?.is_break();
        Ok(())
    }

    fn report(&mut self, place: &Place) {
        let totals = self.totals;
        let (fraction, time_left) = match self.scope.fraction(place) {
            Some(fraction) => {
                let (start, before) = *self.began.get_or_insert((Instant::now(), fraction));
                let seconds =
                    start.elapsed().as_secs_f64() * (1.0 - fraction) / (fraction - before);
                (fraction, Duration::try_from_secs_f64(seconds).ok())
            }
            None => (
                totals.proved as f64 / self.wanted().unwrap_or(1) as f64,
                None,
            ),
        };
        self.listener.searching(Searching {
            place,
            fraction,
            time_left,
            totals,
        });
    }
}
