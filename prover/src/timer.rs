//! A timer for periodic tasks.

use std::time::{Duration, Instant};

const MIN_INTERVAL: Duration = Duration::from_millis(250);

/// Spaces out a periodic task, such as saving, so that it takes little of a run's time.
pub struct Timer {
    due: Instant,
}

impl Default for Timer {
    fn default() -> Self {
        let due = Instant::now() + MIN_INTERVAL;
        Self { due }
    }
}

impl Timer {
    pub fn if_due<E>(&mut self, task: impl FnOnce() -> Result<(), E>) -> Result<(), E> {
        let start = Instant::now();
        if start >= self.due {
            task()?;
            self.due = start + MIN_INTERVAL.max(50 * start.elapsed());
        }
        Ok(())
    }
}
