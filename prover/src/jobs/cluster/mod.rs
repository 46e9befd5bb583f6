//! The executor whose workers are other processes.
//!
//! Rank 0 runs the search on one thread, the [`Dispatcher`] on another, and saves the jobs' snapshots
//! on a third. Each other rank runs one job at a time. MPI's own waits spin, and never end if a rank
//! is lost, so both sides look for a message and sleep between looks.

mod dispatch;
mod message;
mod notes;
mod pulse;
#[cfg(test)]
mod tests;
mod transport;
mod worker;

use std::sync::Arc;
use std::time::Duration;
use std::{panic, thread};

use dispatch::Dispatcher;
use pulse::HEARTBEAT;
use transport::Transport;

use super::report::Report;
use super::{Kind, Pool, Queue};

/// The search and the jobs get the stack that they have on a main thread.
const STACK: usize = 8 << 20;

const SHORTEST_NAP: Duration = Duration::from_micros(30);

/// Joins the MPI program. Rank 0 returns what `search` makes of a pool of the other ranks. Those
/// run jobs of these `kinds` until it is done, and return `None`.
pub fn run<T: Send>(
    kinds: &[Kind],
    search: impl FnOnce(&Pool) -> T + Send,
) -> Result<Option<T>, String> {
    let transport = transport::connect()?;
    if transport.ranks() < 2 {
        return Err(
            "--mpi needs at least two ranks, since rank 0 only directs the others: \
             start it as `mpirun -n 3 ecprove --mpi ...`"
                .into(),
        );
    }
    if transport.rank() != 0 {
        if let Err(reason) = worker::serve(&transport, kinds, HEARTBEAT) {
            transport.abort(&reason);
        }
        return Ok(None);
    }
    let report = Report::new(transport.ranks() - 1, Report::wanted_in());
    let queue = Arc::new(Queue::new(false, Some(report)));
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

/// How long to sleep when nothing has happened for `quiet`. A message then waits for a small share
/// of the time that it took to come, and a long job costs few looks.
fn nap(quiet: Duration, longest: Duration) -> Duration {
    (quiet / 16).clamp(SHORTEST_NAP, longest)
}
