//! The executor whose workers are other processes.
//!
//! Rank 0 runs the search on one thread and the [`Dispatcher`] on another. Each other rank runs one
//! job at a time. MPI's own waits spin, so both sides look for a message and sleep between looks.

mod dispatch;
mod link;
mod report;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{panic, thread};

use dispatch::Dispatcher;
use link::Link;
use report::{Report, thread_time};

use super::{Kind, Pool, Queue};

/// Names the file in which rank 0 writes what the jobs cost.
const REPORT_VARIABLE: &str = "ECPROVE_MPI_REPORT";

/// The search gets the stack that it has on a main thread.
const SEARCH_STACK: usize = 8 << 20;

const SHORTEST_NAP: Duration = Duration::from_micros(30);

/// Joins the MPI program. Rank 0 returns what `search` makes of a pool of the other ranks. Those
/// run jobs of these `kinds` until it is done, and return `None`.
pub fn run<T: Send>(
    kinds: &[Kind],
    search: impl FnOnce(&Pool) -> T + Send,
) -> Result<Option<T>, String> {
    let link = link::connect()?;
    if link.ranks() < 2 {
        return Err(
            "--mpi needs at least two ranks, since rank 0 only directs the others: \
             start it as `mpirun -n 3 ecprove --mpi ...`"
                .into(),
        );
    }
    if link.rank() != 0 {
        worker::serve(&link, kinds);
        return Ok(None);
    }
    let (outcome, report) = direct(&link, search);
    if let Some(path) = std::env::var_os(REPORT_VARIABLE)
        && let Err(error) = std::fs::write(&path, report.to_string())
    {
        eprintln!("cannot write {}: {error}", path.display());
    }
    Ok(Some(outcome))
}

/// Rank 0's part. The calling thread alone uses the link, as MPI's funnelled mode requires.
fn direct<T: Send>(link: &impl Link, search: impl FnOnce(&Pool) -> T + Send) -> (T, Report) {
    let start = Instant::now();
    let queue = Arc::new(Queue::new(false));
    // Dropping the pool closes the queue, so the dispatcher ends even if the search panics.
    let pool = Pool::served(&queue, link.ranks() - 1);
    thread::scope(|scope| {
        let searcher = thread::Builder::new()
            .stack_size(SEARCH_STACK)
            .spawn_scoped(scope, move || (search(&pool), thread_time()))
            .expect("the system starts one thread");
        let mut report = Dispatcher::new(link, &queue).serve();
        let (outcome, time) = searcher
            .join()
            .unwrap_or_else(|fault| panic::resume_unwind(fault));
        report.search = time;
        report.wall = start.elapsed();
        (outcome, report)
    })
}

/// How long to sleep when nothing has happened for `quiet`. A message then waits for a small share
/// of the time that it took to come, and a long job costs few looks.
fn nap(quiet: Duration, longest: Duration) -> Duration {
    (quiet / 16).clamp(SHORTEST_NAP, longest)
}
