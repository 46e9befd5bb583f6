//! What a run's jobs cost: the measurements from which a larger run can be projected.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{fmt, fs};

/// The file is rewritten this often, so that a killed run leaves one.
const SAVE_EVERY: Duration = Duration::from_secs(2);

/// The totals for one kind of job. Times are processor times.
#[derive(Default)]
pub struct Row {
    pub count: usize,
    pub time: Duration,
    pub longest: Duration,
    pub bytes_sent: usize,
    pub bytes_received: usize,
    pub items: usize,
}

/// Displayed as a table with tab-separated columns.
pub struct Report {
    workers: usize,
    rows: BTreeMap<&'static str, Row>,
    /// The processor time that the search's thread spent in waiting for jobs, or in running them.
    waiting: Duration,
    /// The rest of its processor time.
    search: Duration,
    /// The processor time that rank 0 spent on messages, and on looking for them.
    pub dispatch: Duration,
    start: Instant,
    /// The file, and when it was last written.
    file: Option<(PathBuf, Instant)>,
}

impl Report {
    pub fn new(workers: usize, file: Option<PathBuf>) -> Self {
        Self {
            workers,
            rows: BTreeMap::new(),
            waiting: Duration::ZERO,
            search: Duration::ZERO,
            dispatch: Duration::ZERO,
            start: Instant::now(),
            file: file.map(|path| (path, Instant::now())),
        }
    }

    pub fn add_run(&mut self, kind: &'static str, items: usize, time: Duration) {
        let row = self.row(kind);
        row.count += 1;
        row.items += items;
        row.time += time;
        row.longest = row.longest.max(time);
        if matches!(&self.file, Some((_, saved)) if saved.elapsed() >= SAVE_EVERY) {
            self.save();
        }
    }

    /// The search's thread calls this after a wait, with its processor time from before.
    pub fn add_wait(&mut self, before: Duration) {
        self.search = before.saturating_sub(self.waiting);
        self.waiting += thread_time().saturating_sub(before);
    }

    /// A file that cannot be written is reported, and not tried again.
    pub fn save(&mut self) {
        if let Some((path, _)) = self.file.take() {
            match fs::write(&path, self.to_string()) {
                Ok(()) => self.file = Some((path, Instant::now())),
                Err(error) => eprintln!("cannot write {}: {error}", path.display()),
            }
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
            "kind\tcount\tseconds\tlongest\tbytes_sent\tbytes_received\titems"
        )?;
        for (kind, row) in &self.rows {
            writeln!(
                f,
                "{kind}\t{}\t{:.6}\t{:.6}\t{}\t{}\t{}",
                row.count,
                row.time.as_secs_f64(),
                row.longest.as_secs_f64(),
                row.bytes_sent,
                row.bytes_received,
                row.items
            )?;
        }
        for (name, count, time) in [
            ("(search)", 1, self.search),
            ("(dispatch)", 1, self.dispatch),
            ("(wall)", self.workers, self.start.elapsed()),
        ] {
            writeln!(f, "{name}\t{count}\t{:.6}\t\t\t\t", time.as_secs_f64())?;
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
