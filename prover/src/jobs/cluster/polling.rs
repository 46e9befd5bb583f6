//! How often a rank polls for messages.

use std::time::Duration;

pub const SHORTEST_POLL_INTERVAL: Duration = Duration::from_micros(30);

/// How long to sleep when nothing has happened for `quiet`. A message then waits for a small share
/// of the time that it took to come, and a long job costs few looks.
pub fn poll_interval(quiet: Duration, longest: Duration) -> Duration {
    (quiet / 16).clamp(SHORTEST_POLL_INTERVAL, longest)
}
