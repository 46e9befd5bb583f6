//! The queue between those who submit jobs and those who run them.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::{Job, kind};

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
pub trait Task: Send {
    fn cancelled(&self) -> bool;
    fn run(self: Box<Self>);

    fn kind(&self) -> &'static str;
    fn affinity(&self) -> Option<u64>;
    /// The message that has another process run the job.
    fn request(&self) -> Result<Vec<u8>, String>;
    /// Takes the encoded output of that run, or the reason why there is none.
    fn finish(self: Box<Self>, output: Result<&[u8], String>);
}

type Slot<T> = Mutex<Option<std::thread::Result<T>>>;

struct Queued<J: Job> {
    job: J,
    slot: Weak<Slot<J::Output>>,
}

impl<J: Job> Task for Queued<J> {
    fn cancelled(&self) -> bool {
        self.slot.strong_count() == 0
    }

    fn run(self: Box<Self>) {
        let Self { job, slot } = *self;
        let output = panic::catch_unwind(AssertUnwindSafe(|| job.run()));
        if let Some(slot) = slot.upgrade() {
            *lock(&slot) = Some(output);
        }
    }

    fn kind(&self) -> &'static str {
        J::KIND
    }

    fn affinity(&self) -> Option<u64> {
        self.job.affinity()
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
    tasks: [VecDeque<Box<dyn Task>>; 2],
    closed: bool,
}

pub struct Queue {
    state: Mutex<State>,
    /// Counts submissions and completions. It changes only under the lock.
    epoch: AtomicU64,
    changed: Condvar,
    /// Whether a thread that waits for a ticket runs jobs meanwhile.
    waiters_work: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Queue {
    pub fn new(waiters_work: bool) -> Self {
        Self {
            state: Mutex::default(),
            epoch: AtomicU64::new(0),
            changed: Condvar::new(),
            waiters_work,
        }
    }

    pub fn submit<J: Job>(self: &Arc<Self>, job: J, priority: Priority) -> Ticket<J::Output> {
        let slot = Arc::new(Mutex::new(None));
        let task = Box::new(Queued {
            job,
            slot: Arc::downgrade(&slot),
        });
        self.change(|state| state.tasks[priority as usize].push_back(task));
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

    /// Wakes those who wait, after a task has been given its output.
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

    /// The most urgent live task of at least this priority.
    pub fn pop(&self, least: Priority) -> Option<Box<dyn Task>> {
        let mut state = lock(&self.state);
        state.tasks[..=least as usize].iter_mut().find_map(|tasks| {
            std::iter::from_fn(|| tasks.pop_front()).find(|task| !task.cancelled())
        })
    }

    fn run_one(&self, least: Priority) -> bool {
        let Some(task) = self.pop(least) else {
            return false;
        };
        task.run();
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

    pub fn wait(self) -> T {
        loop {
            let epoch = self.queue.epoch();
            if let Some(output) = lock(&self.slot).take() {
                return output.unwrap_or_else(|fault| panic::resume_unwind(fault));
            }
            if !(self.queue.waiters_work && self.queue.run_one(self.priority)) {
                self.queue.await_change(epoch);
            }
        }
    }
}
