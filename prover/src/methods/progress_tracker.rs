//! Measures a running proof: it reports progress, and starts the checkpoint once the run looks long.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rug::Integer;

use super::checkpoint::Store;
use super::step::SavedLoops;
use crate::arith::journal::{Journal, Snapshot, fingerprint};
use crate::jobs::Notes;
use crate::options::Observer;
use crate::{Error, Event, Options};

/// The stages of the search for a plan.
pub const FINDING: &str = "finding the chain";
pub const FACTORING: &str = "factoring N - 1 and N + 1";
pub const SCANNING: &str = "looking for a cm step";

/// A run that is expected to last longer than this is saved without being asked.
const LONG_RUN: Duration = Duration::from_secs(600);
/// A rate is not trusted before it has been measured for this long.
const SETTLING: Duration = Duration::from_millis(300);

struct Stage {
    name: &'static str,
    digits: u64,
    /// Work, in any unit: all of it, what is done, and what was done before the clock started.
    total: f64,
    done: f64,
    skipped: f64,
    start: Instant,
}

pub struct ProgressTracker {
    pub store: Store,
    observer: Option<Observer>,
    start: Instant,
    stage: Mutex<Stage>,
}

fn digits(n: &Integer) -> u64 {
    let (mantissa, exponent) = n.to_f64_exp();
    (libm::log10(mantissa) + f64::from(exponent) * std::f64::consts::LOG10_2) as u64 + 1
}

/// What the keys of a job's loops start with.
fn job_prefix(n: &Integer) -> String {
    format!("job-{}-", fingerprint([n]))
}

impl Stage {
    fn new(name: &'static str, n: &Integer, total: f64) -> Self {
        Self {
            name,
            digits: digits(n),
            total,
            done: 0.0,
            skipped: 0.0,
            start: Instant::now(),
        }
    }

    fn time_left(&self) -> Option<Duration> {
        let elapsed = self.start.elapsed();
        let ratio = (self.total - self.done).max(0.0) / (self.done - self.skipped);
        Duration::try_from_secs_f64(elapsed.as_secs_f64() * ratio)
            .ok()
            .filter(|_| elapsed >= SETTLING)
    }
}

impl ProgressTracker {
    pub fn open(n: &Integer, options: &Options) -> Result<Self, Error> {
        Ok(Self {
            store: Store::open(n, options)?,
            observer: options.observer.clone(),
            start: Instant::now(),
            stage: Mutex::new(Stage::new("", n, 1.0)),
        })
    }

    fn stage(&self) -> MutexGuard<'_, Stage> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts a stage of this much work on n.
    pub fn begin(&self, name: &'static str, n: &Integer, total: f64) {
        self.update(|stage| *stage = Stage::new(name, n, total));
    }

    /// The stage has done this much in all.
    pub fn reach(&self, done: f64) {
        self.update(|stage| stage.done = done);
    }

    /// The stage of this name, which may be new, has come to n and has this much work left.
    pub fn remaining(&self, name: &'static str, n: &Integer, work: f64) {
        self.update(|stage| {
            if stage.name != name {
                *stage = Stage::new(name, n, work);
            }
            (stage.digits, stage.done) = (digits(n), (stage.total - work).max(0.0));
        });
    }

    /// Notes that at least this much time remains, and starts the checkpoint if that makes the run
    /// long.
    pub fn expect(&self, seconds: f64) {
        if self.start.elapsed().as_secs_f64() + seconds > LONG_RUN.as_secs_f64() {
            self.store.activate();
        }
    }

    /// Tells the user what went wrong with the link for n.
    pub fn warn_of(&self, n: &Integer, fault: &str) {
        if let Some(observer) = &self.observer {
            observer(&Event::Warning(format!("at {} digits, {fault}", digits(n))));
        }
    }

    /// The saved loops from which the build of n's step resumes, or `None` if there is no
    /// checkpoint.
    pub fn loops_for(&self, n: &Integer) -> Option<SavedLoops> {
        Some(SavedLoops {
            snapshots: self.store.snapshots(&job_prefix(n))?,
            interval: self.interval(),
        })
    }

    /// A handler that saves the loops of that build as the job reports them.
    pub fn notes_for(self: &Arc<Self>, n: &Integer) -> Notes {
        // A job that outlives its proof must not keep the checkpoint locked.
        let (tracker, prefix) = (Arc::downgrade(self), job_prefix(n));
        Arc::new(move |note| {
            if let Some(tracker) = tracker.upgrade()
                && let Ok((key, snapshot)) = postcard::from_bytes::<(&str, _)>(note)
            {
                tracker.record(&format!("{prefix}{key}"), snapshot);
            }
        })
    }

    pub fn discard_loops_for(&self, n: &Integer) {
        self.store.discard_loops(&job_prefix(n));
    }

    fn update(&self, change: impl FnOnce(&mut Stage)) {
        let mut stage = self.stage();
        change(&mut stage);
        let time_left = stage.time_left();
        let fraction = (stage.done / stage.total.max(f64::MIN_POSITIVE)).min(1.0);
        let event = Event::Progress {
            stage: stage.name,
            digits_left: stage.digits,
            fraction,
            time_left,
        };
        let finished = stage.name == "verifying" && fraction == 1.0;
        drop(stage);
        if !finished {
            self.expect(time_left.unwrap_or_default().as_secs_f64());
        }
        if let Some(observer) = &self.observer {
            observer(&event);
        }
    }
}

impl Journal for ProgressTracker {
    fn advance(&self, multiplications: f64) {
        self.update(|stage| stage.done += multiplications);
    }

    fn skip(&self, multiplications: f64) {
        self.update(|stage| {
            stage.done += multiplications;
            stage.skipped += multiplications;
        });
    }

    /// A fiftieth of the time so far, between half a second and a minute.
    fn interval(&self) -> Duration {
        (self.start.elapsed() / 50).clamp(Duration::from_millis(500), Duration::from_secs(60))
    }

    fn recall(&self, key: &str) -> Option<Snapshot> {
        self.store.snapshot(key)
    }

    fn record(&self, key: &str, snapshot: Snapshot) {
        self.store.save_snapshot(key, snapshot);
    }
}
