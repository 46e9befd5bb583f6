//! The state of one proof.

use std::sync::{Arc, Mutex};

use rug::Integer;

use super::plan::Plan;
use super::progress_tracker::ProgressTracker;
use super::special_forms;
use crate::Options;
use crate::arith::Setting;
use crate::jobs::Pool;

/// What every part of one proof shares.
pub struct Run<'a> {
    pub pool: &'a Pool,
    pub options: &'a Options,
    pub progress: Arc<ProgressTracker>,
    /// The number whose Lucas test has been put off.
    pub postponed: Mutex<Option<Integer>>,
}

impl Run<'_> {
    /// The setting for arithmetic modulo n. It uses any special form that the hints or the plan
    /// show, and its long loops report their progress and can resume.
    pub fn journaled(&self, n: &Integer, plan: Option<&Plan>) -> Setting {
        let hinted = special_forms::from_hints(n, &self.options.hints);
        let form = hinted.or_else(|| special_forms::from_plan(n, plan?));
        Setting::new(n, Some(self.progress.clone())).with_form(form)
    }

    /// The threads that this process may use for itself.
    pub fn threads(&self) -> usize {
        self.pool.local_threads()
    }
}
