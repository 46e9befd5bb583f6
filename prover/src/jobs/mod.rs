//! Self-contained jobs, and the pool that runs them.
//!
//! A job's input and output are serialisable, so whatever serves the [`Queue`] may run it in this
//! process or in another. The searches see only [`Pool`] and [`Ticket`]. There are two executors:
//! [`Pool::threads`], and [`cluster::run`], whose workers are MPI ranks.
//!
//! # Adding a job
//!
//! 1. Implement [`Job`], with a `KIND` that no other job has. It may run in a process that shares
//!    nothing with the caller, so it reads no setting but its own fields and writes no file.
//! 2. Add `Kind::of::<TheJob>()` to its layer's list, `pub(crate) const JOBS: &[Kind]` in
//!    `methods/mod.rs` or `family/mod.rs`. A rank finds a job's code by those lists.
//! 3. If it caches something costly in its process, give it a [`Job::affinity`].
//! 4. Hold long integers as [`Binary`], and what many jobs read as [`Shared`].
//!
//! Messages are in postcard's encoding, which does not describe itself: `#[serde(untagged)]`,
//! `flatten` and `skip_serializing_if` do not work in a job or its output.

pub mod binary;
pub mod cluster;
mod kind;
mod queue;
mod report;
mod shared;

use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use binary::Binary;
pub use kind::Kind;
use queue::Queue;
pub use queue::{Priority, Ticket, lock};
use report::Report;
pub use shared::{Parcel, Shared};

/// Takes what a job has to tell before it ends.
pub type Notes = Arc<dyn Fn(&[u8]) + Send + Sync>;

/// Which part of a split cache a job needs, counted from 0.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Affinity {
    pub part: usize,
    pub parts: usize,
}

/// A piece of work whose output depends on its own fields alone.
pub trait Job: Serialize + DeserializeOwned + Send + 'static {
    /// Names the job's type to another process.
    const KIND: &'static str;
    type Output: Serialize + DeserializeOwned + Send + 'static;
    fn run(self) -> Self::Output;

    /// [`Self::run`], for a job that reports while it runs.
    fn run_noting(self, _: Notes) -> Self::Output {
        self.run()
    }

    /// Each [`Shared`] field.
    fn parcels(&self) -> Vec<Arc<dyn Parcel>> {
        Vec::new()
    }

    /// Each part keeps to its own processes where possible.
    fn affinity(&self) -> Option<Affinity> {
        None
    }

    /// How many numbers it works on, for the report.
    fn items(&self) -> usize {
        1
    }
}

/// Runs jobs on some number of workers.
pub struct Pool {
    queue: Arc<Queue>,
    workers: usize,
    threads: Vec<JoinHandle<()>>,
}

impl Pool {
    /// A pool of `count` threads (0: one for each core), of which the waiting caller is one.
    pub fn threads(count: usize) -> Self {
        let count = if count == 0 { cores() } else { count };
        let report = Report::wanted_in().map(|file| Report::new(count, Some(file)));
        let queue = Arc::new(Queue::new(true, report));
        // A thread that the system refuses only leaves more for the others.
        let threads = (1..count)
            .map_while(|_| {
                let queue = Arc::clone(&queue);
                thread::Builder::new().spawn(move || queue.serve()).ok()
            })
            .collect();
        Self {
            queue,
            workers: count,
            threads,
        }
    }

    /// A pool of the waiting caller alone, for use within a job.
    pub fn inline() -> Self {
        Self::served(&Arc::new(Queue::new(true, None)), 1)
    }

    /// A pool whose queue something else serves, with this many workers.
    fn served(queue: &Arc<Queue>, workers: usize) -> Self {
        Self {
            queue: Arc::clone(queue),
            workers,
            threads: Vec::new(),
        }
    }

    /// Brings the report of what the jobs cost up to date, if the user asked for one.
    pub fn save_report(&self) {
        self.queue.tally(Report::save);
    }

    /// How many jobs run at once.
    pub fn workers(&self) -> usize {
        self.workers
    }

    /// Queues a job. Dropping the ticket cancels it, unless it has started.
    pub fn submit<J: Job>(&self, job: J, priority: Priority) -> Ticket<J::Output> {
        self.queue.submit(job, priority, None)
    }

    /// The same, and `notes` is called, on some thread of this process, with each of the job's notes.
    pub fn submit_noting<J: Job>(
        &self,
        job: J,
        priority: Priority,
        notes: Notes,
    ) -> Ticket<J::Output> {
        self.queue.submit(job, priority, Some(notes))
    }

    /// The outputs of `jobs` in order. Jobs are drawn lazily, and at most `ahead` are queued at a time.
    pub fn stream<J: Job>(
        &self,
        jobs: impl IntoIterator<Item = J>,
        ahead: usize,
    ) -> impl Iterator<Item = J::Output> {
        let mut jobs = jobs.into_iter().fuse();
        let mut tickets = std::collections::VecDeque::new();
        std::iter::from_fn(move || {
            let room = ahead.max(1) - tickets.len();
            tickets.extend(
                jobs.by_ref()
                    .take(room)
                    .map(|job| self.submit(job, Priority::Now)),
            );
            tickets.pop_front().map(Ticket::wait)
        })
    }

    /// The outputs of all `jobs`, in order.
    pub fn map<J: Job>(&self, jobs: impl IntoIterator<Item = J>) -> Vec<J::Output> {
        self.stream(jobs, usize::MAX).collect()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.queue.close();
        for thread in self.threads.drain(..) {
            // A job's panic has already been passed to whoever waited for it.
            let _ = thread.join();
        }
        self.save_report();
    }
}

/// The file in which the user wants a report of what the jobs cost.
pub fn report_file() -> Option<PathBuf> {
    Report::wanted_in()
}

/// The number of cores that this process may use.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
