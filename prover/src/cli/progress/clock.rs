//! Shows what a command is doing at set times, whether or not the work has anything new to report.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::screen::Screen;
use super::time::spoken;

/// A run shorter than this shows no bar.
const FIRST_BAR: Duration = Duration::from_millis(300);
const BAR_INTERVAL: Duration = Duration::from_millis(100);
/// Plain progress lines start after this time and become rarer, so that a week's log stays short.
const FIRST_LINE: Duration = Duration::from_secs(10);
const LONGEST_LINE_INTERVAL: Duration = Duration::from_secs(600);

/// The share of some work that is done, if that is known, and the words for it.
pub type Caption = (Option<f64>, String);

/// Runs until it is dropped.
pub struct Clock(Option<(Sender<()>, JoinHandle<()>)>);

impl Clock {
    /// Shows what `caption` gives, with the time since `start`.
    pub fn start(start: Instant, caption: impl Fn() -> Option<Caption> + Send + 'static) -> Self {
        let (stop, stopped) = channel();
        let terminal = Screen::is_terminal();
        let tick = move || {
            let mut pause = if terminal { FIRST_BAR } else { FIRST_LINE };
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                // The screen is locked first, so that no caption is stale by the time it is shown.
                let mut screen = Screen::take();
                let age = start.elapsed();
                match caption() {
                    Some(caption) if terminal => draw(&mut screen, age, caption),
                    Some(caption) => screen.say(&line(age, caption)),
                    None => {}
                }
                pause = if terminal {
                    BAR_INTERVAL
                } else {
                    line_interval(age)
                };
            }
        };
        // If the system refuses a thread, the work goes on with no progress shown.
        Self(
            thread::Builder::new()
                .spawn(tick)
                .ok()
                .map(|thread| (stop, thread)),
        )
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

fn draw(screen: &mut Screen, age: Duration, (fraction, what): Caption) {
    screen.draw_bar(fraction, &format!("{what} [{}]", spoken(age)));
}

fn line(age: Duration, (fraction, what): Caption) -> String {
    let percent = fraction.map(|fraction| format!("{}% ", (100.0 * fraction).floor()));
    format!("[{}] {}{what}", spoken(age), percent.unwrap_or_default())
}

fn line_interval(age: Duration) -> Duration {
    (age / 2).clamp(FIRST_LINE, LONGEST_LINE_INTERVAL)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_gets_a_few_lines_in_its_first_hour_and_then_six_an_hour() {
        let ages = std::iter::successors(Some(FIRST_LINE), |&age| Some(age + line_interval(age)));
        let lines = |hours: u64| {
            ages.clone()
                .take_while(|age| age.as_secs() < 3600 * hours)
                .count()
        };
        assert_eq!((lines(1), lines(25) - lines(1)), (16, 6 * 24));
    }
}
