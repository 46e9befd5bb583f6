//! Self-contained jobs, and the pool that runs them.
//!
//! A job's input and output are serialisable, so the executor of the [`Queue`] may run it in this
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
mod pool;
mod queue;
mod report;
mod shared;

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use binary::Binary;
pub use kind::Kind;
pub use pool::{Pool, cores, free_constants};
use queue::Queue;
pub use queue::{Priority, Ticket, lock};
pub use shared::{Shared, SharedValue};

/// Receives a job's notes: the messages, such as snapshots, that it sends while it runs.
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

    /// The job's [`Shared`] fields, which must reach a process before the job does.
    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        Vec::new()
    }

    /// The part of a split cache that the job needs. Where possible, jobs that need the same part
    /// run in the same processes.
    fn affinity(&self) -> Option<Affinity> {
        None
    }

    /// How many numbers it works on, for the report.
    fn items(&self) -> usize {
        1
    }
}
