//! Trial division of a whole batch at once.

use std::ops::Range;

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::Backend;
use crate::arith::{LANES, lanes, shared_factors};
use crate::jobs::Job;
use crate::methods::Run;
use crate::methods::factoring::{primorial, strip};

/// The primes are cut into ranges of at least this length, so that no process need hold them all.
const LEAST_RANGE: u64 = 1 << 24;
/// Each number is sent once for each range.
const MOST_RANGES: u64 = 16;

/// What is left of each number without its primes below `bound`.
pub fn rough_parts(run: &Run, mut numbers: Vec<Integer>, bound: u64) -> Vec<Integer> {
    for number in &mut numbers {
        *number >>= number.find_one(0).unwrap_or(0);
    }
    let range = LEAST_RANGE.max(bound / MOST_RANGES);
    let (backend, ranges) = (run.options.backend, bound.div_ceil(range) as usize);
    // Lanes take any share at the same rate, and a remainder tree likes its batch whole.
    let bits = numbers
        .iter()
        .map(Integer::significant_bits)
        .max()
        .unwrap_or(0);
    let jobs = run.pool.workers() * if lanes(backend, bits) > 1 { 4 } else { 1 };
    let share = numbers
        .len()
        .div_ceil(jobs.div_ceil(ranges))
        .max(1)
        .next_multiple_of(LANES);
    let job = |part: &[Integer], low: u64| Divide {
        numbers: part.to_vec(),
        primes: low..bound.min(low + range),
        backend,
    };
    let jobs = numbers.chunks(share).flat_map(|part| {
        (0..bound)
            .step_by(range as usize)
            .map(move |low| job(part, low))
    });
    let smooth_parts: Vec<_> = run.pool.stream(jobs, 4 * run.pool.workers()).collect();
    for (part, outputs) in numbers.chunks_mut(share).zip(smooth_parts.chunks(ranges)) {
        for output in outputs {
            part.iter_mut()
                .zip(output)
                .for_each(|(number, smooth)| number.div_exact_mut(smooth));
        }
    }
    numbers
}

/// For each odd number, its greatest divisor whose primes all lie in a range.
#[derive(Serialize, Deserialize)]
pub struct Divide {
    numbers: Vec<Integer>,
    primes: Range<u64>,
    backend: Backend,
}

impl Job for Divide {
    const KIND: &'static str = "divide";
    type Output = Vec<Integer>;

    fn run(self) -> Vec<Integer> {
        let shared = shared_factors(&primorial(self.primes), &self.numbers, self.backend);
        let smooth =
            |(number, shared): (Integer, _)| number.clone().div_exact(&strip(number, shared));
        self.numbers.into_iter().zip(shared).map(smooth).collect()
    }

    fn affinity(&self) -> Option<u64> {
        let length = self.primes.end - self.primes.start;
        (self.primes.start > 0 || length > LEAST_RANGE).then_some(self.primes.start / length)
    }
}
