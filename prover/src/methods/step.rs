//! The job that turns a plan into a step which has passed its checks.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use ecprove_schema::{Certificate, Step};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::plan::Plan;
use super::sizes::needs_step;
use super::special_forms;
use crate::Backend;
use crate::arith::journal::{Journal, Snapshot};
use crate::arith::{Modulus, Setting, probable_prime};
use crate::checking::check_own_step;
use crate::jobs::{Job, Notes, binary};

/// The step, if it is for n.
pub fn decode(n: &Integer, bytes: &[u8]) -> Option<Step> {
    let mut certificate = Certificate::from_bytes(bytes).ok()?;
    certificate.steps.pop().filter(|_| certificate.n == *n)
}

/// Whether `bytes` hold a step for n that passes `check`, and leaves just the plan's primes to prove.
pub fn passes(n: &Integer, plan: &Plan, bytes: &[u8], check: impl FnOnce(&Step) -> bool) -> bool {
    let Some(step) = decode(n, bytes) else {
        return false;
    };
    let listed = |order: &ecprove_schema::Order| order.iter().map(|(q, _)| q.clone()).collect();
    let primes: Vec<_> = match (&step, plan) {
        (Step::Cm(step), Plan::Cm(_)) => listed(&step.order),
        (Step::Field(step), Plan::Field(_)) => listed(&step.order),
        (Step::Ecpp(step), Plan::Ecpp(order))
            if step.trace == order.psi.t && step.cofactor == order.cofactor =>
        {
            plan.primes()
        }
        _ => return false,
    };
    let (large, small): (Vec<_>, Vec<_>) = primes.into_iter().partition(needs_step);
    plan.primes().into_iter().filter(needs_step).eq(large)
        && small
            .iter()
            .all(|q| probable_prime(q, Backend::Gmp).is_ok())
        && check(&step)
}

/// The saved states of a build's long loops, and the time between new ones.
#[derive(Serialize, Deserialize)]
pub struct SavedLoops {
    pub snapshots: BTreeMap<String, Snapshot>,
    pub interval: Duration,
}

/// Checks a saved step, or builds and checks a new one. If `loops` is given, the job reports each
/// new state of a loop as a note: its key and its [`Snapshot`], in postcard's encoding.
#[derive(Serialize, Deserialize)]
pub struct Build {
    #[serde(with = "binary")]
    pub n: Integer,
    pub plan: Plan,
    pub saved: Option<Vec<u8>>,
    pub loops: Option<SavedLoops>,
    /// Whether a new step must pass its checks.
    pub checked: bool,
    /// Whether to build it without rounding, as an earlier build has failed.
    pub exact: bool,
    pub backend: Backend,
    pub seed: u64,
}

#[derive(Serialize, Deserialize)]
pub enum Built {
    /// The saved step passes.
    Kept,
    /// A new step that has passed.
    New(Vec<u8>),
    Unchecked(Vec<u8>),
    /// n is not prime, or something went wrong.
    Failed,
}

impl Job for Build {
    const KIND: &'static str = "build";
    type Output = Built;

    fn run(self) -> Built {
        self.run_noting(Arc::new(|_| ()))
    }

    fn run_noting(self, notes: Notes) -> Built {
        let (n, plan, backend) = (&self.n, &self.plan, self.backend);
        let setting = Setting::new(n, None).with_form(special_forms::from_plan(n, plan));
        let check = |step: &Step| check_own_step(&setting, step, backend, 1, None, || true);
        if self.saved.is_some_and(|step| passes(n, plan, &step, check)) {
            return Built::Kept;
        }
        let journal = self
            .loops
            .map(|loops| Arc::new(NoteJournal { loops, notes }) as _);
        let journaled = Setting::new(n, journal).with_form(setting.form.clone());
        let modulus = Modulus::new(backend, journaled, self.exact);
        let build = || plan.build(modulus, backend, self.seed, self.checked);
        if !self.checked {
            let step = probable_prime(n, backend).ok().and_then(|()| build());
            return step.map_or(Built::Failed, Built::Unchecked);
        }
        let step = match plan {
            // A composite fails the checks, so BPSW can wait until something has failed.
            Plan::Ecpp(_) => build(),
            _ if probable_prime(n, backend).is_err() => None,
            _ => build().filter(|step| passes(n, plan, step, check)),
        };
        step.map_or(Built::Failed, Built::New)
    }
}

/// The journal of a job. A job may write no file, so this sends each snapshot as a note.
struct NoteJournal {
    loops: SavedLoops,
    notes: Notes,
}

impl Journal for NoteJournal {
    fn advance(&self, _: f64) {}

    fn skip(&self, _: f64) {}

    fn interval(&self) -> Duration {
        self.loops.interval
    }

    fn recall(&self, key: &str) -> Option<Snapshot> {
        self.loops.snapshots.get(key).cloned()
    }

    fn record(&self, key: &str, snapshot: Snapshot) {
        if let Ok(note) = postcard::to_stdvec(&(key, snapshot)) {
            (self.notes)(&note);
        }
    }
}
