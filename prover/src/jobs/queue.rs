//! The queue between those who submit jobs and those who run them.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::Job;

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

    /// Runs jobs until the queue is closed.
    pub fn serve(&self) {
        loop {
            let epoch = self.epoch.load(Ordering::Acquire);
            if lock(&self.state).closed {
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
    fn pop(&self, least: Priority) -> Option<Box<dyn Task>> {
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
        self.change(|_| ());
        true
    }

    fn await_change(&self, epoch: u64) {
        let unchanged = || self.epoch.load(Ordering::Acquire) == epoch;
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
            let epoch = self.queue.epoch.load(Ordering::Acquire);
            if let Some(output) = lock(&self.slot).take() {
                return output.unwrap_or_else(|fault| panic::resume_unwind(fault));
            }
            if !(self.queue.waiters_work && self.queue.run_one(self.priority)) {
                self.queue.await_change(epoch);
            }
        }
    }
}
