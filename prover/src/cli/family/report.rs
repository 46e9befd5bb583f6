//! What a search says on standard error: its estimate, and how far its sieve has come.

use crate::cli::progress::Progress;
use crate::describe::counted;
use crate::family::{Estimate, Sieving};

/// Units of time, in seconds.
const UNITS: [(&str, f64); 5] = [
    ("years", 365.25 * 86_400.0),
    ("days", 86_400.0),
    ("h", 3_600.0),
    ("min", 60.0),
    ("s", 1.0),
];

/// The estimate in words. It includes the time only if `workers` is given.
pub fn estimate(estimate: &Estimate, is_resumed: bool, workers: Option<usize>) -> String {
    let time = |seconds: f64| {
        let workers = workers? as u64;
        let seconds = seconds / workers as f64;
        let unit = UNITS.iter().find(|(_, length)| seconds >= 2.0 * length);
        let time = unit.map_or("a second or so".into(), |(name, length)| {
            format!("roughly {} {name}", rough((seconds / length).round()))
        });
        Some(format!("{time} on {}", counted(workers, "core")))
    };
    let mut parts = Vec::new();
    if let Some(whole) = estimate.whole {
        let range = if is_resumed {
            "the rest of the range"
        } else {
            "the range"
        };
        let primes = match rough(whole.primes).as_str() {
            "0" => "no prime".into(),
            "1" => "about 1 prime".into(),
            count => format!("about {count} primes"),
        };
        let candidates = match whole.candidates {
            count @ ..1e12 => counted(count.round() as u64, "candidate"),
            count => format!("{} candidates", rough(count)),
        };
        let time = time(whole.seconds).map(|time| format!(", and take {time}"));
        let time = time.unwrap_or_default();
        parts.push(format!(
            "{range} should hold {primes} in {candidates}{time}"
        ));
        if whole.primes == 0.0 {
            parts.push("each candidate in a sample has a small factor".into());
        }
    }
    if let Some(part) = estimate.wanted {
        let (primes, candidates) = (
            counted(part.primes.round() as u64, "prime"),
            rough(part.candidates),
        );
        let time = time(part.seconds).map(|time| format!(", and {time}"));
        let time = time.unwrap_or_default();
        parts.push(format!(
            "{primes} should take about {candidates} candidates{time}"
        ));
    }
    match parts.is_empty() {
        true => "the range has no practical end".into(),
        false => parts.join("; "),
    }
}

/// To two significant digits.
fn rough(x: f64) -> String {
    let text = format!("{x:.1e}");
    match text.parse::<f64>() {
        Ok(x) if x == 0.0 || (1e-4..1e7).contains(&x) => x.to_string(),
        _ => text,
    }
}

pub fn sieving(progress: &Progress, sieving: Sieving) {
    let Sieving { sieve, depth, .. } = sieving;
    let (low, high) = sieve.block.exponents().into_inner();
    let (below, end, left) = (
        rough(sieve.below as f64),
        rough(depth as f64),
        sieve.count(),
    );
    let what = format_args!("sieving n = {low}..{high}, at p = {below} of {end}, {left} left");
    progress.report(sieving.fraction(), sieving.time_left, what);
}
