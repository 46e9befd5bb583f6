//! What a run's jobs cost: the measurements from which a larger run can be projected.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

/// The totals for one kind of job. Times are processor times.
#[derive(Default)]
pub struct Row {
    pub count: usize,
    pub time: Duration,
    pub longest: Duration,
    pub bytes_sent: usize,
    pub bytes_received: usize,
}

impl Row {
    pub fn add_run(&mut self, time: Duration, bytes_received: usize) {
        self.count += 1;
        self.time += time;
        self.longest = self.longest.max(time);
        self.bytes_received += bytes_received;
    }
}

/// Displayed as a table with tab-separated columns.
#[derive(Default)]
pub struct Report {
    workers: usize,
    rows: BTreeMap<&'static str, Row>,
    /// The processor time of rank 0's search thread.
    pub search: Duration,
    /// The processor time that rank 0 spent on messages, and on looking for them.
    pub dispatch: Duration,
    pub wall: Duration,
}

impl Report {
    pub fn new(workers: usize) -> Self {
        Self {
            workers,
            ..Self::default()
        }
    }

    pub fn row(&mut self, kind: &'static str) -> &mut Row {
        self.rows.entry(kind).or_default()
    }

    /// The longest run so far of a job of this kind.
    pub fn longest(&self, kind: &str) -> Duration {
        self.rows.get(kind).map_or(Duration::ZERO, |r| r.longest)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "kind\tcount\tseconds\tlongest\tbytes_sent\tbytes_received"
        )?;
        for (kind, row) in &self.rows {
            writeln!(
                f,
                "{kind}\t{}\t{:.6}\t{:.6}\t{}\t{}",
                row.count,
                row.time.as_secs_f64(),
                row.longest.as_secs_f64(),
                row.bytes_sent,
                row.bytes_received
            )?;
        }
        for (name, count, time) in [
            ("(search)", 1, self.search),
            ("(dispatch)", 1, self.dispatch),
            ("(wall)", self.workers, self.wall),
        ] {
            writeln!(f, "{name}\t{count}\t{:.6}\t\t\t", time.as_secs_f64())?;
        }
        Ok(())
    }
}

/// The processor time of the calling thread, which other load on the machine does not lengthen.
#[cfg(unix)]
pub fn thread_time() -> Duration {
    use rustix::time::{ClockId, clock_gettime};
    clock_gettime(ClockId::ThreadCPUTime)
        .try_into()
        .unwrap_or_default()
}

/// The wall clock stands in for processor time.
#[cfg(not(unix))]
pub fn thread_time() -> Duration {
    thread_local!(static START: std::time::Instant = std::time::Instant::now());
    START.with(std::time::Instant::elapsed)
}
