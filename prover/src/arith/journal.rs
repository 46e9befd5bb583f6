//! Long loops that report their progress and resume part-way.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rug::Integer;
use rug::integer::Order;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::helper_thread::ForkTuner;
use super::ring::Ring;

/// A loop's state after some of its rounds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub rounds: usize,
    /// The coordinates of each element of the state.
    pub state: Vec<Vec<Integer>>,
}

/// Receives the progress of long loops, and keeps their snapshots.
pub trait Journal: Send + Sync {
    /// This many multiplications modulo n have been done.
    fn advance(&self, multiplications: f64);
    /// This many multiplications need not be done, since a snapshot holds their result.
    fn skip(&self, multiplications: f64);
    /// The time between snapshots. A loop that ends within a tenth of it leaves none.
    fn interval(&self) -> Duration;
    fn recall(&self, key: &str) -> Option<Snapshot>;
    fn record(&self, key: &str, snapshot: Snapshot);
    /// Some rounds have failed Gerbicz and Li's check, and are about to be run again.
    fn mismatch(&self) {}
}

/// A journal for loops whose floating-point products have no error check. It keeps their snapshots
/// apart from the others, so that an exact kernel never resumes from one.
pub struct Unconfirmed(pub Arc<dyn Journal>);

impl Unconfirmed {
    fn key(key: &str) -> String {
        format!("unconfirmed-{key}")
    }
}

impl Journal for Unconfirmed {
    fn advance(&self, multiplications: f64) {
        self.0.advance(multiplications);
    }

    fn skip(&self, multiplications: f64) {
        self.0.skip(multiplications);
    }

    fn interval(&self) -> Duration {
        self.0.interval()
    }

    fn recall(&self, key: &str) -> Option<Snapshot> {
        let both = [self.0.recall(&Self::key(key)), self.0.recall(key)];
        both.into_iter().flatten().max_by_key(|saved| saved.rounds)
    }

    fn record(&self, key: &str, snapshot: Snapshot) {
        self.0.record(&Self::key(key), snapshot);
    }
}

/// A name for a list of integers, in 32 hexadecimal digits.
pub fn fingerprint<'a>(values: impl IntoIterator<Item = &'a Integer>) -> String {
    let mut hash = Sha256::new();
    for value in values {
        let digits = value.to_digits::<u8>(Order::Lsf);
        hash.update([u8::from(value.is_negative())]);
        hash.update((digits.len() as u64).to_le_bytes());
        hash.update(digits);
    }
    hex::encode(&hash.finalize()[..16])
}

/// A loop whose state is a list of ring elements.
pub struct Loop<'a, R: Ring> {
    pub ring: &'a R,
    /// With `elements` and `numbers`, the name must determine the state after each round.
    pub name: &'static str,
    pub elements: &'a [&'a R::Element],
    pub numbers: &'a [Integer],
    pub rounds: usize,
    /// Ring multiplications in one round.
    pub round_cost: f64,
}

/// The number of rounds between readings of the clock.
const CHUNK_ROUNDS: usize = 128;

impl<R: Ring> Loop<'_, R> {
    /// The state after all rounds. `advance` carries a state through a range of them.
    pub fn run(
        &self,
        state: Vec<R::Element>,
        advance: impl FnMut(Vec<R::Element>, Range<usize>) -> Vec<R::Element>,
    ) -> Vec<R::Element> {
        self.run_checked(state, advance, |state| state)
    }

    /// The same, where each state that is saved or returned has passed through `check`.
    pub fn run_checked(
        &self,
        mut state: Vec<R::Element>,
        mut advance: impl FnMut(Vec<R::Element>, Range<usize>) -> Vec<R::Element>,
        check: impl Fn(Vec<R::Element>) -> Vec<R::Element>,
    ) -> Vec<R::Element> {
        let ring = self.ring;
        let Some(journal) = ring
            .setting()
            .journal
            .as_ref()
            .filter(|_| self.rounds > CHUNK_ROUNDS)
        else {
            return check(advance(state, 0..self.rounds));
        };
        let key = self.key();
        let work = |rounds: usize| rounds as f64 * self.round_cost * ring.cost();
        let mut done = 0;
        if let Some(saved) = journal.recall(&key) {
            state = saved
                .state
                .iter()
                .map(|element| ring.import(element))
                .collect();
            done = saved.rounds;
            journal.skip(work(done));
        }
        let (start, mut saved_at) = (Instant::now(), Instant::now());
        let mut tuner = ForkTuner::new(ring.cost() * ring.setting().seconds);
        while done < self.rounds {
            let end = self.rounds.min(done + CHUNK_ROUNDS);
            state = tuner.run_chunk(|| advance(state, done..end));
            journal.advance(work(end - done));
            done = end;
            let worth_keeping = done == self.rounds && start.elapsed() >= journal.interval() / 10;
            if worth_keeping || saved_at.elapsed() >= journal.interval() {
                state = check(state);
                let state = state.iter().map(|element| ring.export(element)).collect();
                journal.record(
                    &key,
                    Snapshot {
                        rounds: done,
                        state,
                    },
                );
                saved_at = Instant::now();
            }
        }
        check(state)
    }

    /// An estimate, which is all of the rounds if nothing is being saved.
    pub fn rounds_between_snapshots(&self) -> usize {
        let setting = self.ring.setting();
        let round_seconds = self.round_cost * self.ring.cost() * setting.seconds;
        setting.journal.as_ref().map_or(self.rounds, |journal| {
            CHUNK_ROUNDS.max((journal.interval().as_secs_f64() / round_seconds) as usize)
        })
    }

    /// Whether the journal holds a snapshot of this loop.
    pub fn is_saved(&self) -> bool {
        let journal = self.ring.setting().journal.as_ref();
        journal.is_some_and(|journal| journal.recall(&self.key()).is_some())
    }

    fn key(&self) -> String {
        let coordinates: Vec<_> = self
            .elements
            .iter()
            .flat_map(|e| self.ring.export(e))
            .collect();
        let inputs = [self.ring.n()]
            .into_iter()
            .chain(&coordinates)
            .chain(self.numbers);
        format!("{}-{}", self.name, fingerprint(inputs))
    }
}
