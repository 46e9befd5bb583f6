//! The search for probable primes: each block is sieved, and then its survivors are tested.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::block::Block;
use super::costs::{Costs, SearchOptions};
use super::fermat::{TestCandidates, TestNote, TestState, Verdict, batch_length};
use super::scope::{Place, SearchScope};
use super::sieve::Sieve;
use super::unfinished::{Unfinished, remove};
use crate::jobs::{Notes, Pool, Priority, Ticket, lock};
use crate::{Error, Observer};

/// A sieve is saved whenever the unsaved work reaches a tenth of its time so far. The interval is
/// clamped to these bounds.
const BETWEEN_SAVES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

/// The outcome of one candidate's test.
pub struct Tested {
    pub place: Place,
    pub verdict: Verdict,
}

/// How far a sieve has come.
pub struct Sieving<'a> {
    pub sieve: &'a Sieve,
    /// Where it now expects to stop.
    pub depth: u64,
    pub time_left: Option<Duration>,
}

impl Sieving<'_> {
    pub fn fraction(&self) -> f64 {
        self.sieve.below as f64 / self.depth.max(1) as f64
    }
}

pub struct Search<'a> {
    pub(super) pool: &'a Pool,
    pub(super) scope: &'a SearchScope,
    pub(super) options: SearchOptions,
    files: Unfinished,
    /// What earlier runs left.
    sieves: Vec<Sieve>,
    states: Vec<(Place, TestState)>,
    /// The blocks and the candidates that have a file.
    saved_blocks: Mutex<Vec<SavedBlock>>,
    saved_tests: Arc<Mutex<Vec<Place>>>,
}

struct SavedBlock {
    block: Block,
    /// Whether the sieve is so quick that its file need not outlast the run.
    is_quick: bool,
}

impl<'a> Search<'a> {
    /// Takes up the unfinished work in `directory`. The observer hears of that, and of faults. With
    /// no directory, nothing is saved.
    pub fn open(
        (pool, scope): (&'a Pool, &'a SearchScope),
        options: SearchOptions,
        directory: Option<&Path>,
        observer: Observer,
    ) -> Result<Self, Error> {
        let files = Unfinished::new(directory, scope, observer);
        let (sieves, states) = (files.sieves(scope)?, files.tests(scope)?);
        let saved = |sieve: &Sieve| SavedBlock {
            block: sieve.block.clone(),
            is_quick: false,
        };
        let places = states.iter().map(|(place, _)| place.clone());
        Ok(Self {
            pool,
            scope,
            options,
            files,
            saved_blocks: Mutex::new(sieves.iter().map(saved).collect()),
            saved_tests: Arc::new(Mutex::new(places.collect())),
            sieves,
            states,
        })
    }

    /// The finished sieve of a block that holds `place`: a saved one, or one that begins there. It
    /// calls `report` after each job, and ends at once if that fails.
    pub fn sieve<E>(
        &self,
        place: &Place,
        mut report: impl FnMut(Sieving) -> Result<(), E>,
    ) -> Result<Sieve, E> {
        let (scope, options) = (self.scope, self.options);
        let saved = self
            .sieves
            .iter()
            .filter(|sieve| sieve.block.holds(scope, place));
        let mut sieve = match saved.max_by_key(|sieve| sieve.below) {
            Some(sieve) => {
                self.files.announce(self.files.sieve_path(&sieve.block));
                sieve.clone()
            }
            None => {
                let (length, top) = (
                    options.block_length(scope, place),
                    Block::top_for(scope, place.n),
                );
                Sieve::new(
                    scope,
                    scope.shard,
                    Block::new(scope, place.clone(), length, top),
                )
            }
        };
        let costs = Costs::of(scope, options, &sieve.block);
        // Survivors that are tested already are no reason to go on.
        let tested = sieve.count() as usize - sieve.survivors(scope, place).count();
        let (start, resumed_at) = (Instant::now(), sieve.below);
        let mut saved_at = start;
        let [least, most] = BETWEEN_SAVES;
        let end = options.sieve_to.map_or(Sieve::LIMIT, |last| last + 1);
        sieve.deepen((self.pool, scope), (end, costs.prime_seconds), |sieve| {
            if saved_at.elapsed() >= (start.elapsed() / 10).clamp(least, most) {
                self.save(sieve, false);
                saved_at = Instant::now();
            }
            let untested = (sieve.count() as usize).saturating_sub(tested);
            let depth = costs.depth(untested as f64, sieve.below);
            let ratio =
                depth.saturating_sub(sieve.below) as f64 / (sieve.below - resumed_at) as f64;
            let time_left = Duration::try_from_secs_f64(start.elapsed().as_secs_f64() * ratio).ok();
            report(Sieving {
                sieve,
                depth,
                time_left,
            })?;
            Ok(depth)
        })?;
        if sieve.below > resumed_at && (start.elapsed() >= least || resumed_at > 2) {
            self.save(&sieve, false);
        }
        Ok(sieve)
    }

    fn save(&self, sieve: &Sieve, is_quick: bool) {
        self.files.save_sieve(sieve);
        let mut saved = lock(&self.saved_blocks);
        saved.retain(|saved| saved.block != sieve.block);
        let block = sieve.block.clone();
        saved.push(SavedBlock { block, is_quick });
    }

    /// Saves a sieve, however quick it was. A later run then has the same survivors as this one, so
    /// progress within the block may be saved.
    pub fn pin(&self, sieve: &Sieve) {
        let is_saved = |saved: &SavedBlock| saved.block == sieve.block;
        if !lock(&self.saved_blocks).iter().any(is_saved) {
            self.save(sieve, true);
        }
    }

    /// Removes the files that are of no more use, once progress up to `done` is saved.
    pub fn clear_away(&self, done: &Place, is_over: bool) {
        let is_done = |place: &Place| self.scope.compare(place, done).is_le();
        let is_spent =
            |saved: &mut SavedBlock| is_done(&saved.block.last) || is_over && saved.is_quick;
        for saved in lock(&self.saved_blocks).extract_if(.., is_spent) {
            self.files
                .sieve_path(&saved.block)
                .inspect(|path| remove(path));
        }
        for place in lock(&self.saved_tests).extract_if(.., |place| is_done(place)) {
            self.files.test_path(&place).inspect(|path| remove(path));
        }
    }

    /// Tests the survivors from `from` on, and gives the outcomes in order, a few at a time. It works
    /// only a little ahead of its reader.
    pub fn tests<'s>(
        &'s self,
        sieve: &'s Sieve,
        from: &Place,
    ) -> impl Iterator<Item = Vec<Tested>> + use<'s, 'a> {
        let mut survivors = sieve.survivors(self.scope, from).peekable();
        let mut tickets = VecDeque::new();
        std::iter::from_fn(move || {
            while tickets.len() < 2 * self.pool.workers()
                && let Some(first) = survivors.next()
            {
                let length = batch_length(self.scope.bits(&first));
                let is_alike = |place: &Place| batch_length(self.scope.bits(place)) == length;
                let others = std::iter::from_fn(|| survivors.next_if(is_alike)).take(length - 1);
                let places = Vec::from_iter([first].into_iter().chain(others));
                tickets.push_back((self.submit(&places), places));
            }
            let (ticket, places) = tickets.pop_front()?;
            let outcomes = places.into_iter().zip(ticket.wait());
            Some(
                outcomes
                    .map(|(place, verdict)| Tested { place, verdict })
                    .collect(),
            )
        })
    }

    /// The `res64` of any member of the family, unless it is even and so has no test.
    pub fn residue(&self, place: &Place) -> Option<u64> {
        let number = self.scope.term(place.n).at(&place.gamma).norm();
        let job = self.job(std::slice::from_ref(place), None);
        let test = || self.pool.submit(job, Priority::Now).wait()[0].res64;
        number.is_odd().then(test)
    }

    fn submit(&self, places: &[Place]) -> Ticket<Vec<Verdict>> {
        let state = self.states.iter().find(|(place, _)| *place == places[0]);
        if state.is_some() {
            self.files.announce(self.files.test_path(&places[0]));
        }
        let job = self.job(places, state.map(|(_, state)| state.clone()));
        self.pool
            .submit_noting(job, Priority::Now, self.listener(places))
    }

    fn job(&self, places: &[Place], state: Option<TestState>) -> TestCandidates {
        TestCandidates {
            sequence: self.scope.sequence.clone(),
            scale: self.scope.scale.clone(),
            places: places.into(),
            backend: self.options.backend,
            state,
        }
    }

    /// A handler for the snapshots and mismatches that a long test reports.
    fn listener(&self, places: &[Place]) -> Notes {
        let (files, saved_tests) = (self.files.clone(), Arc::clone(&self.saved_tests));
        let gammas = Vec::from_iter(places.iter().map(|place| self.scope.gamma(&place.gamma)));
        let places = places.to_vec();
        Arc::new(move |note| match postcard::from_bytes(note) {
            Ok(TestNote::Checked(index, state)) => {
                files.save_test(&places[index], &state);
                lock(&saved_tests).push(places[index].clone());
            }
            Ok(TestNote::Mismatch(index)) => files.warn(format!(
                "the test of gamma = {}, n = {} failed the Gerbicz-Li check, and goes back to its \
                 last good state; if this recurs, suspect the hardware",
                gammas[index], places[index].n
            )),
            Err(fault) => files.warn(format!("a test's note cannot be read: {fault}")),
        })
    }
}
