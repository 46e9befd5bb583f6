//! Times in words.

use std::time::Duration;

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
