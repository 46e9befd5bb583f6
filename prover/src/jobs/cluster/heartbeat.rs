//! Heartbeats, by which ranks notice that another is lost. A launcher need not tell them.

use std::time::{Duration, Instant};

/// The time between heartbeats.
pub const HEARTBEAT: Duration = Duration::from_secs(10);
/// A rank is lost once it has missed this many heartbeats. They are counted, and not timed, so that
/// a whole MPI program can be suspended and resumed without harm.
pub const MAX_MISSED: u32 = 30;

pub struct HeartbeatTimer {
    interval: Duration,
    last: Instant,
}

impl HeartbeatTimer {
    pub fn new(interval: Duration) -> Self {
        Self {
            interval,
            last: Instant::now(),
        }
    }

    /// Whether a beat is due. If so, the next interval starts.
    pub fn beat(&mut self) -> bool {
        let due = self.time_left().is_zero();
        if due {
            self.last = Instant::now();
        }
        due
    }

    pub fn time_left(&self) -> Duration {
        self.interval.saturating_sub(self.last.elapsed())
    }
}

/// Polls a transfer until it is complete. If the other rank is lost in the middle, the unfinished
/// transfer is returned as the error after [`MAX_MISSED`] heartbeats.
#[cfg(any(test, feature = "mpi"))]
pub fn complete<T>(
    mut transfer: T,
    heartbeat: Duration,
    mut test: impl FnMut(T) -> Result<(), T>,
) -> Result<(), T> {
    let (mut timer, mut missed) = (HeartbeatTimer::new(heartbeat), 0);
    while missed <= MAX_MISSED {
        match test(transfer) {
            Ok(()) => return Ok(()),
            Err(pending) => transfer = pending,
        }
        missed += u32::from(timer.beat());
    }
    Err(transfer)
}

/// What the user is told.
pub fn lost(rank: usize) -> String {
    format!("rank {rank} no longer answers, so the run ends; the same command resumes it")
}
