//! Times in words, and the spacing of chores.

use std::time::{Duration, Instant};

const LEAST_CHORE_INTERVAL: Duration = Duration::from_millis(250);

/// A time as people say it, such as `0.25 s` or `3 h 20 min`.
pub fn spoken(time: Duration) -> String {
    match time.as_secs() {
        0..10 => format!("{:.2} s", time.as_secs_f64()),
        s @ 10..100 => format!("{s} s"),
        s @ 100..3600 => format!("{} min {} s", s / 60, s % 60),
        s @ 3600..172_800 => format!("{} h {} min", s / 3600, s % 3600 / 60),
        s => format!("{} days {} h", s / 86_400, s % 86_400 / 3600),
    }
}

/// Spaces out a chore, such as saving, so that it takes little of a run's time.
pub struct Timer {
    due: Instant,
}

impl Default for Timer {
    fn default() -> Self {
        let due = Instant::now() + LEAST_CHORE_INTERVAL;
        Self { due }
    }
}

impl Timer {
    pub fn if_due<E>(&mut self, chore: impl FnOnce() -> Result<(), E>) -> Result<(), E> {
        let start = Instant::now();
        if start >= self.due {
            chore()?;
            self.due = start + LEAST_CHORE_INTERVAL.max(50 * start.elapsed());
        }
        Ok(())
    }
}
