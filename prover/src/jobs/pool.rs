//! The pool that runs jobs, and its threads.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};

use rug::float::{FreeCache, free_cache};

use super::queue::{Priority, Queue, Ticket};
use super::report::Report;
use super::{Job, Notes};
use crate::Cancellation;
use crate::context::Context;

/// Runs jobs on some number of workers, in the [`Context`] in which it was made.
///
/// Its cores are counted and its threads started only when they are needed, since either takes longer
/// than the proof of a short number. Dropping it stops its jobs, and joins its threads.
pub struct Pool {
    queue: Arc<Queue>,
    /// 0 is one for each core.
    workers: usize,
    cores: OnceLock<usize>,
    threads: OnceLock<Vec<JoinHandle<()>>>,
    stop: Cancellation,
}

impl Pool {
    /// A pool of `count` threads (0: one for each core), of which the waiting caller is one.
    pub fn threads(count: usize) -> Self {
        Self::reporting(count, None)
    }

    /// The same, which keeps a report of what its jobs cost in a `file`.
    pub fn reporting(count: usize, file: Option<PathBuf>) -> Self {
        let workers = || if count == 0 { cores() } else { count };
        let report = file.map(|file| Report::new(workers(), Some(file)));
        let stop = Cancellation::default();
        Self {
            queue: Arc::new(Queue::new(true, report, Context::current().with(&stop))),
            workers: count,
            cores: OnceLock::new(),
            threads: OnceLock::new(),
            stop,
        }
    }

    /// A pool of the waiting caller alone, for use within a job.
    pub fn inline() -> Self {
        Self::threads(1)
    }

    /// A pool whose queue another executor runs, with this many workers.
    pub(super) fn served(queue: &Arc<Queue>, workers: usize) -> Self {
        Self {
            queue: Arc::clone(queue),
            workers,
            cores: OnceLock::new(),
            threads: Vec::new().into(),
            stop: Cancellation::default(),
        }
    }

    /// Runs `work` on this thread, with the tables that the jobs have.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.queue.context.enter(work)
    }

    /// Brings the report of what the jobs cost up to date, if there is one.
    pub fn save_report(&self) {
        self.queue.tally(Report::save);
    }

    /// How many jobs run at once.
    pub fn workers(&self) -> usize {
        match self.workers {
            0 => *self.cores.get_or_init(cores),
            count => count,
        }
    }

    /// The threads that this process may use for itself.
    pub fn local_threads(&self) -> usize {
        match self.workers() {
            1 => 1,
            count => count.min(*self.cores.get_or_init(cores)),
        }
    }

    /// Queues a job. Dropping the ticket cancels it, unless it has started.
    pub fn submit<J: Job>(&self, job: J, priority: Priority) -> Ticket<J::Output> {
        self.served_queue().submit(job, priority, None)
    }

    /// The same, and `notes` is called, on some thread of this process, with each of the job's notes.
    pub fn submit_noting<J: Job>(
        &self,
        job: J,
        priority: Priority,
        notes: Notes,
    ) -> Ticket<J::Output> {
        self.served_queue().submit(job, priority, Some(notes))
    }

    fn served_queue(&self) -> &Arc<Queue> {
        let spawn = |_| {
            let queue = Arc::clone(&self.queue);
            let serve = move || {
                queue.serve();
                free_constants();
            };
            thread::Builder::new().spawn(serve).ok()
        };
        // A thread that the system refuses only leaves more for the others.
        self.threads
            .get_or_init(|| (1..self.workers()).map_while(spawn).collect());
        &self.queue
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
        for thread in self.threads.take().into_iter().flatten() {
            self.stop.cancel();
            // A job's panic has already been passed to whoever waited for it.
            let _ = thread.join();
        }
        self.save_report();
    }
}

/// The number of cores that this process may use.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Frees the constants, such as π, that MPFR keeps for this thread even after its end.
pub fn free_constants() {
    free_cache(FreeCache::Local);
}
