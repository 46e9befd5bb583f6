//! How often a rank polls for messages.

use std::time::Duration;

pub const SHORTEST_POLL_INTERVAL: Duration = Duration::from_micros(30);

/// How long to sleep when nothing has happened for `quiet`. A message is then delayed by only a
/// small share of the time spent waiting for it, and a long job costs few polls.
pub fn poll_interval(quiet: Duration, longest: Duration) -> Duration {
    (quiet / 16).clamp(SHORTEST_POLL_INTERVAL, longest)
}
