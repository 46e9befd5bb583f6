//! The job that gives survivors Fermat's test to base 3.

use std::sync::Arc;
use std::time::Duration;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::scope::Place;
use super::sequence::Sequence;
use crate::Backend;
use crate::algebra::quadratic::Quadratic;
use crate::arith::journal::{Journal, Snapshot};
use crate::arith::{
    Guard, LONG_BITS, Modular, Modulus, Setting, SmallPower, SpecialForm, dispatch, power,
    real_seconds, small_powers,
};
use crate::jobs::{Job, Notes};

/// PFGW's and PRST's base, so that residues can be compared.
const BASE: u32 = 3;
/// A long test is checked and saved after about this many squarings, at which the Gerbicz–Li check
/// costs 1.4%. The interval is clamped to the seconds below.
const SQUARINGS_BETWEEN_SNAPSHOTS: f64 = 20_000.0;
const SECONDS_BETWEEN_SNAPSHOTS: [f64; 2] = [10.0, 60.0];

/// Tests some short candidates, or a long one.
#[derive(Serialize, Deserialize)]
pub struct TestCandidates {
    pub sequence: Sequence,
    pub scale: Quadratic,
    pub places: Vec<Place>,
    pub backend: Backend,
    /// Where an earlier run left a long test.
    pub state: Option<TestState>,
}

/// A snapshot of a long test, and the key of its loop.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestState {
    pub key: String,
    pub snapshot: Snapshot,
}

/// What a long test reports while it runs, with its index among the job's candidates.
#[derive(Serialize, Deserialize)]
pub enum TestNote {
    Checked(usize, TestState),
    Mismatch(usize),
}

/// The outcome of one test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verdict {
    /// The low 64 bits of 3^(N−1) mod N.
    pub res64: u64,
    pub is_probable_prime: bool,
}

/// How many numbers of this size one job tests: enough to fill the SIMD lanes and to outweigh the
/// job's own cost.
pub fn batch_length(bits: f64) -> usize {
    match bits as u32 {
        0..1024 => 64,
        1024..LONG_BITS => 8,
        _ => 1,
    }
}

impl Job for TestCandidates {
    const KIND: &'static str = "family test";
    type Output = Vec<Verdict>;

    fn run(self) -> Self::Output {
        self.run_noting(Arc::new(|_| ()))
    }

    fn run_noting(self, notes: Notes) -> Self::Output {
        let rows = self.places.chunk_by(|a, b| a.n == b.n);
        let elements = Vec::from_iter(rows.flat_map(|row| {
            let term = self.sequence.term(row[0].n, &self.scale);
            row.iter().map(move |place| term.at(&place.gamma))
        }));
        let numbers = Vec::from_iter(elements.iter().map(|element| {
            let n = element.norm();
            (Integer::from(&n - 1), n)
        }));
        let is_short = |n: &Integer| *n > 2 && n.significant_bits() < LONG_BITS;
        let short = numbers.iter().filter(|(_, n)| is_short(n));
        let short = short.map(|(exponent, modulus)| SmallPower {
            base: BASE,
            exponent,
            modulus,
        });
        let mut residues = small_powers(&Vec::from_iter(short), self.backend).into_iter();
        let verdict = |(index, (_, n)): (usize, &(Integer, Integer))| {
            // The sieve leaves no even number but 2.
            let residue = match n.to_u32() {
                Some(n @ ..=2) => (n - 1).into(),
                _ if is_short(n) => residues.next().expect("each short number has a power"),
                _ => self.long_residue(n, &elements[index], (index, &notes)),
            };
            Verdict {
                res64: residue.to_u64_wrapping(),
                is_probable_prime: residue == 1 || *n == BASE,
            }
        };
        numbers.iter().enumerate().map(verdict).collect()
    }

    fn items(&self) -> usize {
        self.places.len()
    }
}

impl TestCandidates {
    /// 3^(n−1) modulo n, which is the norm of α.
    fn long_residue(
        &self,
        n: &Integer,
        alpha: &Quadratic,
        (index, notes): (usize, &Notes),
    ) -> Integer {
        let [least, most] = SECONDS_BETWEEN_SNAPSHOTS;
        let seconds =
            SQUARINGS_BETWEEN_SNAPSHOTS * real_seconds(self.backend, n.significant_bits());
        let journal = NoteJournal {
            notes: Arc::clone(notes),
            index,
            interval: Duration::from_secs_f64(seconds.clamp(least, most)),
            state: self.state.clone(),
        };
        let iota_norm = self.sequence.iota.norm();
        let form = SpecialForm::of_norm(n, alpha.d, [&alpha.t, &alpha.v], &iota_norm);
        let mut setting = Setting::new(n, Some(Arc::new(journal))).with_form(form);
        setting.guard = Guard::Always;
        let (modulus, exponent) = (
            Modulus::quickest(self.backend, setting),
            Integer::from(n - 1),
        );
        // A kernel's own exponentiation need not be a run of squarings, and would then escape the
        // Gerbicz–Li check.
        dispatch!(modulus, m => m.to_integer(&power::small_base(m, BASE, &exponent)))
    }
}

/// A journal that sends its snapshots and mismatches to the job's owner, as notes.
struct NoteJournal {
    notes: Notes,
    index: usize,
    interval: Duration,
    state: Option<TestState>,
}

impl NoteJournal {
    fn send(&self, note: &TestNote) {
        (self.notes)(&postcard::to_stdvec(note).expect("a note can be encoded"));
    }
}

impl Journal for NoteJournal {
    fn advance(&self, _: f64) {}

    fn skip(&self, _: f64) {}

    fn interval(&self) -> Duration {
        self.interval
    }

    fn recall(&self, key: &str) -> Option<Snapshot> {
        let state = self.state.as_ref().filter(|state| state.key == key);
        state.map(|state| state.snapshot.clone())
    }

    fn record(&self, key: &str, snapshot: Snapshot) {
        let key = key.into();
        self.send(&TestNote::Checked(self.index, TestState { key, snapshot }));
    }

    fn mismatch(&self) {
        self.send(&TestNote::Mismatch(self.index));
    }
}
