//! Shows what a command is doing: a progress bar on a terminal, and otherwise an occasional line of
//! text.
//!
//! The work only records its stage here. A timer thread displays it, so a stage that never reports
//! is shown too.

mod clock;
mod screen;
mod time;

use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::describe::{escaped, shown};
use crate::{Event, Observer};
use clock::{Caption, Clock};
use screen::Screen;
pub use screen::{say, with_progress_hidden};
pub use time::spoken;

/// A stage among many is not named before it has lasted this long.
const NOTICEABLE: Duration = Duration::from_secs(1);

/// The latest report on some work.
struct Activity {
    what: String,
    fraction: Option<f64>,
    time_left: Option<Duration>,
    since: Instant,
}

impl Activity {
    fn unmeasured(what: impl Display) -> Self {
        Self {
            what: what.to_string(),
            fraction: None,
            time_left: None,
            since: Instant::now(),
        }
    }

    fn measured(fraction: f64, time_left: Option<Duration>, what: impl Display) -> Self {
        Self {
            fraction: Some(fraction.clamp(0.0, 1.0)),
            time_left,
            ..Self::unmeasured(what)
        }
    }

    /// An estimate counts down, and is left out once it has run out.
    fn caption(&self) -> Caption {
        let left = self
            .time_left
            .and_then(|left| left.checked_sub(self.since.elapsed()));
        let left = left.map(|left| format!(", about {} to go", spoken(left)));
        (self.fraction, self.what.clone() + &left.unwrap_or_default())
    }
}

#[derive(Default)]
struct State {
    /// The command's work as a whole.
    whole: Option<Activity>,
    /// The part of it that is under way.
    stage: Option<Activity>,
}

impl State {
    fn caption(&self) -> Option<Caption> {
        match (&self.whole, &self.stage) {
            (Some(whole), Some(stage)) if whole.fraction.is_some() && stage.fraction.is_none() => {
                Some(match stage.since.elapsed() < NOTICEABLE {
                    true => whole.caption(),
                    false => (whole.fraction, format!("{}, {}", whole.what, stage.what)),
                })
            }
            (whole, stage) => stage.as_ref().or(whole.as_ref()).map(Activity::caption),
        }
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows how far a command has come. The progress bar is removed when the last owner is dropped.
pub struct Progress {
    start: Instant,
    state: Arc<Mutex<State>>,
    /// None with `--quiet`.
    clock: Option<Clock>,
}

impl Progress {
    /// `what` is the work that the command begins with.
    pub fn new(quiet: bool, what: &str) -> Arc<Self> {
        let (start, state) = (Instant::now(), Arc::<Mutex<State>>::default());
        let watched = Arc::clone(&state);
        let clock = (!quiet).then(|| Clock::start(start, move || lock(&watched).caption()));
        let progress = Self {
            start,
            state,
            clock,
        };
        progress.begin(what);
        Arc::new(progress)
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// How long the rest will take, if the run so far has done this share of its work.
    pub fn time_left(&self, fraction: f64) -> Option<Duration> {
        Duration::try_from_secs_f64(self.elapsed().as_secs_f64() * (1.0 - fraction) / fraction).ok()
    }

    /// Starts work whose progress cannot be measured.
    pub fn begin(&self, what: impl Display) {
        self.set_whole(Some(Activity::unmeasured(what)));
    }

    /// The command has done this share of its work.
    pub fn report(&self, fraction: f64, time_left: Option<Duration>, what: impl Display) {
        self.set_whole(Some(Activity::measured(fraction, time_left, what)));
    }

    /// Names the stage while `work` runs, unless a proof within it names its own.
    pub fn during<T>(&self, what: impl Display, work: impl FnOnce() -> T) -> T {
        let outer = lock(&self.state).stage.replace(Activity::unmeasured(what));
        let outcome = work();
        lock(&self.state).stage = outer;
        outcome
    }

    /// Shows nothing more, until the next report.
    pub fn clear(&self) {
        self.set_whole(None);
        Screen::take().clear_bar();
    }

    fn set_whole(&self, whole: Option<Activity>) {
        *lock(&self.state) = State { whole, stage: None };
    }

    /// A line that `--quiet` hides.
    pub fn tell(&self, line: impl Display) {
        if self.clock.is_some() {
            say(line);
        }
    }

    /// A line that even `--quiet` shows.
    pub fn warn(&self, line: impl Display) {
        say(format_args!("ecprove: {line}"));
    }

    /// Shows the events of a proof.
    pub fn observer(self: &Arc<Self>) -> Observer {
        let progress = Arc::clone(self);
        Arc::new(move |event| progress.show(event))
    }

    fn show(&self, event: &Event) {
        match event {
            Event::Progress {
                stage,
                digits_left,
                fraction,
                time_left,
            } => {
                let what = format_args!("{stage}, {digits_left} digits left");
                lock(&self.state).stage = Some(Activity::measured(*fraction, *time_left, what));
            }
            Event::Checkpointing(directory) => self.tell(format_args!(
                "saving work in {}; the same command resumes from it",
                shown(directory)
            )),
            Event::Resumed(directory) => {
                self.tell(format_args!("resuming from {}", shown(directory)));
            }
            Event::Warning(warning) => self.warn(escaped(warning)),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn aged(activity: Activity, seconds: u64) -> Option<Activity> {
        let since = activity.since - Duration::from_secs(seconds);
        Some(Activity { since, ..activity })
    }

    #[test]
    fn a_long_stage_is_named_beside_the_whole_and_a_spent_estimate_is_dropped() {
        let whole = || Activity::measured(0.5, Some(Duration::from_secs(3)), "1 of 2 lines");
        let caption = |stage| {
            State {
                whole: aged(whole(), 5),
                stage,
            }
            .caption()
            .unwrap()
        };
        assert_eq!(caption(None), (Some(0.5), "1 of 2 lines".into()));
        let reading = aged(Activity::unmeasured("reading line 2"), 5);
        assert_eq!(
            caption(reading),
            (Some(0.5), "1 of 2 lines, reading line 2".into())
        );
        let testing = aged(Activity::measured(0.25, None, "testing"), 0);
        assert_eq!(caption(testing), (Some(0.25), "testing".into()));
    }
}
