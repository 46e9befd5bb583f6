//! Standard error, which messages share with the progress bar.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use crate::describe::escaped;

const BAR_LENGTH: u64 = 1000;
const MEASURED: &str = "{spinner} {bar:16} {percent:>3}% {wide_msg}";
const UNMEASURED: &str = "{spinner} {wide_msg}";

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Exclusive use of standard error, for as long as this value lives.
pub struct Screen(MutexGuard<'static, Option<ProgressBar>>);

impl Screen {
    pub fn take() -> Self {
        Self(BAR.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn is_terminal() -> bool {
        io::stderr().is_terminal() && std::env::var("TERM").as_deref() != Ok("dumb")
    }

    pub fn say(&self, lines: &str) {
        let safe = String::from_iter(lines.split('\n').map(|line| escaped(line) + "\n"));
        let _ = self.without_bar(|| io::stderr().write_all(safe.as_bytes()));
    }

    /// With no fraction, only a spinner stands before the message.
    pub fn draw_bar(&mut self, fraction: Option<f64>, message: &str) {
        let style = ProgressStyle::with_template(fraction.map_or(UNMEASURED, |_| MEASURED));
        let bar = self.0.get_or_insert_with(|| ProgressBar::new(BAR_LENGTH));
        bar.set_style(style.expect("the template is well formed"));
        bar.set_message(escaped(message));
        // This turns the spinner too.
        bar.set_position((fraction.unwrap_or(0.0) * BAR_LENGTH as f64) as u64);
    }

    pub fn clear_bar(&mut self) {
        if let Some(bar) = self.0.take() {
            bar.finish_and_clear();
        }
    }

    fn without_bar<T>(&self, action: impl FnOnce() -> T) -> T {
        match &*self.0 {
            Some(bar) => bar.suspend(action),
            None => action(),
        }
    }
}

/// Writes lines to standard error, with unsafe characters escaped. A failed write is ignored.
pub fn say(lines: impl Display) {
    Screen::take().say(&lines.to_string());
}

/// Runs something that uses standard input or output, which may be the same terminal. No progress is
/// shown meanwhile, and it must not [`say`] anything.
pub fn with_progress_hidden<T>(action: impl FnOnce() -> T) -> T {
    Screen::take().without_bar(action)
}
