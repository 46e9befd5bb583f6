//! The queue between those who submit jobs and those who run them.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::report::{Report, thread_time};
use super::{Affinity, Job, Notes, SharedValue, kind};
use crate::context::{Context, check_cancellation};

/// How long an idle thread watches for work before it sleeps. A wake-up costs more than most gaps.
const SPIN: Duration = Duration::from_micros(300);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    /// The search is waiting for it.
    Now = 0,
    /// It fills time in which a worker would be idle.
    Later = 1,
}

/// A job with its type hidden, and the place where its output goes.
pub trait AnyJob: Send {
    fn cancelled(&self) -> bool;
    fn run(self: Box<Self>);

    fn kind(&self) -> &'static str;
    fn items(&self) -> usize;
    fn affinity(&self) -> Option<Affinity>;
    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>>;
    /// The message that has another process run the job.
    fn request(&self) -> Result<Vec<u8>, String>;
    /// What takes the notes from that run.
    fn notes(&self) -> Option<Notes>;
    /// Takes the encoded output of that run, or the reason why there is none.
    fn finish(self: Box<Self>, output: Result<&[u8], String>);
}

type Slot<T> = Mutex<Option<std::thread::Result<T>>>;

struct Queued<J: Job> {
    job: J,
    notes: Option<Notes>,
    slot: Weak<Slot<J::Output>>,
}

impl<J: Job> AnyJob for Queued<J> {
    fn cancelled(&self) -> bool {
        self.slot.strong_count() == 0
    }

    fn run(self: Box<Self>) {
        let Self { job, notes, slot } = *self;
        let output = panic::catch_unwind(AssertUnwindSafe(|| {
            check_cancellation();
            match notes {
                Some(notes) => job.run_noting(notes),
                None => job.run(),
            }
        }));
        if let Some(slot) = slot.upgrade() {
            *lock(&slot) = Some(output);
        }
    }

    fn kind(&self) -> &'static str {
        J::KIND
    }

    fn items(&self) -> usize {
        self.job.items()
    }

    fn affinity(&self) -> Option<Affinity> {
        self.job.affinity()
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        self.job.shared_values()
    }

    fn notes(&self) -> Option<Notes> {
        self.notes.clone()
    }

    fn request(&self) -> Result<Vec<u8>, String> {
        kind::request(&self.job)
    }

    fn finish(self: Box<Self>, output: Result<&[u8], String>) {
        if let Some(slot) = self.slot.upgrade() {
            let output = output.and_then(kind::decode).map_err(|reason| {
                let fault = format!("a job of the kind {} failed: {reason}", J::KIND);
                eprintln!("{fault}");
                Box::new(fault) as _
            });
            *lock(&slot) = Some(output);
        }
    }
}

#[derive(Default)]
struct State {
    jobs: [VecDeque<Box<dyn AnyJob>>; 2],
    closed: bool,
}

pub struct Queue {
    state: Mutex<State>,
    /// Counts submissions and completions. It changes only under the lock.
    epoch: AtomicU64,
    changed: Condvar,
    /// Whether a thread that waits for a ticket runs jobs meanwhile.
    waiters_work: bool,
    report: Option<Mutex<Report>>,
    /// The jobs run in it.
    pub context: Context,
}

/// Locks a mutex, even after a thread has panicked with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Queue {
    pub fn new(waiters_work: bool, report: Option<Report>, context: Context) -> Self {
        Self {
            state: Mutex::default(),
            epoch: AtomicU64::new(0),
            changed: Condvar::new(),
            waiters_work,
            report: report.map(Mutex::new),
            context,
        }
    }

    /// Uses the report, if one is kept.
    pub fn tally<T>(&self, action: impl FnOnce(&mut Report) -> T) -> Option<T> {
        self.report.as_ref().map(|report| action(&mut lock(report)))
    }

    /// The thread's processor time, if a report needs it.
    fn clock(&self) -> Duration {
        self.report
            .as_ref()
            .map(|_| thread_time())
            .unwrap_or_default()
    }

    pub fn submit<J: Job>(
        self: &Arc<Self>,
        job: J,
        priority: Priority,
        notes: Option<Notes>,
    ) -> Ticket<J::Output> {
        let slot = Arc::new(Mutex::new(None));
        let queued = Box::new(Queued {
            job,
            notes,
            slot: Arc::downgrade(&slot),
        });
        self.change(|state| state.jobs[priority as usize].push_back(queued));
        Ticket {
            queue: Arc::clone(self),
            slot,
            priority,
        }
    }

    pub fn close(&self) {
        self.change(|state| state.closed = true);
    }

    pub fn is_closed(&self) -> bool {
        lock(&self.state).closed
    }

    /// A count that moves on with each submission and completion.
    pub fn epoch(&self) -> u64 {
        self.epoch.load(Ordering::Acquire)
    }

    /// Wakes those who wait, after a job has been given its output.
    pub fn announce(&self) {
        self.change(|_| ());
    }

    /// Sleeps until the epoch has moved on, or for at most `limit`.
    pub fn await_change_for(&self, epoch: u64, limit: Duration) {
        let state = lock(&self.state);
        drop(
            self.changed
                .wait_timeout_while(state, limit, |_| self.epoch() == epoch),
        );
    }

    /// Runs jobs until the queue is closed.
    pub fn serve(&self) {
        loop {
            let epoch = self.epoch();
            if self.is_closed() {
                return;
            }
            if !self.run_one(Priority::Later) {
                self.await_change(epoch);
            }
        }
    }

    fn change(&self, edit: impl FnOnce(&mut State)) {
        let mut state = lock(&self.state);
        edit(&mut state);
        self.epoch.fetch_add(1, Ordering::Release);
        drop(state);
        self.changed.notify_all();
    }

    /// The most urgent live job of at least this priority.
    pub fn pop(&self, least: Priority) -> Option<Box<dyn AnyJob>> {
        let mut state = lock(&self.state);
        state.jobs[..=least as usize]
            .iter_mut()
            .find_map(|jobs| std::iter::from_fn(|| jobs.pop_front()).find(|job| !job.cancelled()))
    }

    fn run_one(&self, least: Priority) -> bool {
        let Some(job) = self.pop(least) else {
            return false;
        };
        let (kind, items, start) = (job.kind(), job.items(), self.clock());
        self.context.enter(|| job.run());
        self.tally(|report| report.add_run(kind, items, thread_time() - start));
        self.announce();
        true
    }

    fn await_change(&self, epoch: u64) {
        let unchanged = || self.epoch() == epoch;
        let start = Instant::now();
        while self.waiters_work && unchanged() && start.elapsed() < SPIN {
            std::hint::spin_loop();
        }
        drop(self.changed.wait_while(lock(&self.state), |_| unchanged()));
    }
}

/// The claim to one job's output.
pub struct Ticket<T> {
    queue: Arc<Queue>,
    slot: Arc<Slot<T>>,
    priority: Priority,
}

impl<T> Ticket<T> {
    pub fn is_ready(&self) -> bool {
        lock(&self.slot).is_some()
    }

    /// The output, if the job has run to its end.
    pub fn finished(self) -> Option<T> {
        lock(&self.slot).take()?.ok()
    }

    pub fn wait(self) -> T {
        let before = self.queue.clock();
        loop {
            let epoch = self.queue.epoch();
            if let Some(output) = lock(&self.slot).take() {
                self.queue.tally(|report| report.add_wait(before));
                return output.unwrap_or_else(|fault| panic::resume_unwind(fault));
            }
            check_cancellation();
            if !(self.queue.waiters_work && self.queue.run_one(self.priority)) {
                self.queue.await_change(epoch);
            }
        }
    }
}
