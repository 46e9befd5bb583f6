//! A timer for periodic tasks.

use std::time::{Duration, Instant};

const LEAST_CHORE_INTERVAL: Duration = Duration::from_millis(250);

/// Spaces out a periodic task, such as saving, so that it takes little of a run's time.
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
