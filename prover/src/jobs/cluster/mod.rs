//! The executor whose workers are other processes.
//!
//! Rank 0 runs the search on one thread, the [`Dispatcher`] on another, and saves the jobs'
//! snapshots on a third. Each other rank runs one job at a time. MPI's blocking calls spin, and
//! never return if a rank is lost, so both sides poll for messages and sleep between polls.

mod dispatch;
mod heartbeat;
mod message;
mod notes;
mod polling;
#[cfg(test)]
mod tests;
mod transport;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::{panic, thread};

use dispatch::Dispatcher;
use heartbeat::HEARTBEAT;
use transport::Transport;
use worker::STACK;

use super::report::Report;
use super::{Kind, Pool, Queue};
use crate::context::Context;

/// Why there is no cluster to run on.
pub enum Unavailable {
    /// MPI is not in this build, or does not start. The text says which.
    Mpi(String),
    /// Rank 0 only directs the others, and there are none.
    OneRank,
}

/// Joins the MPI program. Rank 0 calls `search` with a pool of the other ranks and returns its
/// result, and writes what the jobs cost to any `report` file. The other ranks run jobs of these
/// `kinds` until rank 0 is done, and return `None`.
pub fn run<T: Send>(
    kinds: &[Kind],
    report: Option<PathBuf>,
    search: impl FnOnce(&Pool) -> T + Send,
) -> Result<Option<T>, Unavailable> {
    let transport = transport::connect().map_err(Unavailable::Mpi)?;
    if transport.ranks() < 2 {
        return Err(Unavailable::OneRank);
    }
    if transport.rank() != 0 {
        if let Err(reason) = worker::serve(&transport, kinds, HEARTBEAT) {
            transport.abort(&reason);
        }
        return Ok(None);
    }
    let report = Report::new(transport.ranks() - 1, report);
    let queue = Arc::new(Queue::new(false, Some(report), Context::current()));
    let outcome = direct(&transport, &queue, search);
    queue.tally(Report::save);
    Ok(Some(outcome))
}

/// Rank 0's part. The calling thread alone uses the transport, as MPI's funnelled mode requires.
fn direct<T: Send>(
    transport: &impl Transport,
    queue: &Arc<Queue>,
    search: impl FnOnce(&Pool) -> T + Send,
) -> T {
    // Dropping the pool closes the queue, so the dispatcher ends even if the search panics.
    let pool = Pool::served(queue, transport.ranks() - 1);
    thread::scope(|scope| {
        let searcher = thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, move || search(&pool))
            .expect("the system starts one thread");
        if let Err(reason) = Dispatcher::new(scope, transport, queue, HEARTBEAT).serve() {
            transport.abort(&reason);
        }
        searcher
            .join()
            .unwrap_or_else(|fault| panic::resume_unwind(fault))
    })
}
