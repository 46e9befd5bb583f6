//! Trial division of a whole batch of curve orders at once.

use std::ops::Range;
use std::sync::Arc;

use rug::Integer;
use rug::integer::Order;
use serde::{Deserialize, Serialize};

use crate::Backend;
use crate::arith::{
    LANES, Modular, Modulus, dispatch, lanes, product, real_seconds, shared_factors,
};
use crate::context::check_cancellation;
use crate::jobs::{Affinity, Binary, Job, Pool, Shared, SharedValue};
use crate::methods::factoring::{primorial, strip};

/// The most parts into which the primes are split among workers.
const MAX_PARTS: usize = 16;
/// Below this bound any process may as well hold all the primes.
const SPLIT_CACHE_FROM: u64 = 1 << 27;
/// A tuned kernel is worth setting up once the dividend is this many times as long as the modulus.
const MIN_LENGTH_RATIO: u64 = 25;
/// A batch is shared between two workers up to this many bits. Past that, half would cost nearly as much.
const MAX_SHARED_BITS: u64 = 600_000;
/// The most pieces whose products are summed before one reduction.
const MAX_PIECES: usize = 15;

/// Whether SIMD lanes reduce a product of primes of `long` bits modulo a batch of `length` bits
/// sooner than a transform does. The lanes take time in proportion to both lengths. A transform is
/// set up once for the batch, and then makes one pass over the primes.
fn lanes_are_quicker(backend: Backend, size: u32, long: u64, length: u64) -> bool {
    let lanes = lanes(backend, size) as f64;
    let (long, length) = (long as f64, length as f64);
    lanes > 1.0 && long * length < 3e5 * lanes * length + 14_000.0 * long && length < 1e5 * lanes
}

/// The primes below a power of 2, in ranges that do not depend on it, so that their products are
/// kept from link to link.
fn ranges(bound: u64) -> Vec<Range<u64>> {
    let mut ranges = Vec::from_iter(std::iter::once(0..bound.min(1 << 22)));
    while let Some(low) = ranges
        .last()
        .map(|last| last.end)
        .filter(|&low| low < bound)
    {
        let width = ((1 << low.ilog2()) / MAX_PARTS as u64).max(low.min(1 << 24));
        ranges.push(low..low + width);
    }
    ranges
}

/// The orders n + 1 − t.
#[derive(Serialize, Deserialize)]
struct Orders {
    n: Binary,
    traces: Vec<Binary>,
}

/// For each trace t, the greatest divisor of n + 1 − t whose primes are below `bound`, a power of 2.
pub fn smooth_parts(
    pool: &Pool,
    backend: Backend,
    n: &Integer,
    traces: Vec<Integer>,
    bound: u64,
) -> Vec<Integer> {
    let (count, bits, workers) = (traces.len(), n.significant_bits(), pool.workers());
    let length = count as u64 * u64::from(bits);
    // Each slice of the batch makes a pass over the primes, and each part of the primes needs its
    // own remainder tree. This balances the two costs.
    let balance = (workers as u64 * bound / (28 * length.max(1))).isqrt() as usize;
    let parts = 1
        << balance
            .min(workers)
            .min(ranges(bound).len())
            .clamp(1, MAX_PARTS)
            .ilog2();
    let slices = if lanes_are_quicker(backend, bits, bound * 13 / 9, length) {
        2 * workers
    } else if workers > 2 || (lanes(backend, bits) > 1 && length <= MAX_SHARED_BITS) {
        workers / parts
    } else {
        // The other worker builds a step meanwhile.
        1
    };
    let share = count.div_ceil(slices).max(1).next_multiple_of(LANES);
    let orders = Shared::new(Orders {
        n: Binary(n.clone()),
        traces: traces.into_iter().map(Binary).collect(),
    });
    let jobs = (0..count).step_by(share).flat_map(|start| {
        let orders = &orders;
        (0..parts).map(move |part| Divide {
            orders: orders.clone(),
            slice: start..count.min(start + share),
            bound,
            primes: Affinity { part, parts },
            backend,
        })
    });
    let outputs = pool.map(jobs);
    let slice = |outputs: &[Vec<Binary>]| -> Vec<Integer> {
        let whole = |i: usize| outputs.iter().map(|part| &part[i].0).product();
        (0..outputs[0].len()).map(whole).collect()
    };
    outputs.chunks(parts).flat_map(slice).collect()
}

/// For each of some orders, its greatest divisor whose primes all lie in one part of the [`ranges`].
#[derive(Serialize, Deserialize)]
pub struct Divide {
    orders: Shared<Orders>,
    slice: Range<usize>,
    bound: u64,
    primes: Affinity,
    backend: Backend,
}

impl Job for Divide {
    const KIND: &'static str = "divide";
    type Output = Vec<Binary>;

    fn run(self) -> Vec<Binary> {
        let (Orders { n, traces }, Affinity { part, parts }) = (&*self.orders, self.primes);
        let order = |t: &Binary| Integer::from(&n.0 - &t.0) + 1u32;
        let twos = |order: &Integer| order.find_one(0).unwrap_or(0);
        let orders: Vec<_> = traces[self.slice].iter().map(order).collect();
        let odd: Vec<_> = orders.iter().map(|m| Integer::from(m >> twos(m))).collect();
        let ranges = ranges(self.bound).into_iter().skip(part).step_by(parts);
        let primes: Vec<_> = ranges.map(primorial).collect();
        let rough = without(&primes, odd.clone(), self.backend);
        let whole = if part == 0 { orders } else { odd };
        let smooth = |(whole, rough): (Integer, _)| Binary(whole.div_exact(&rough));
        whole.into_iter().zip(rough).map(smooth).collect()
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        vec![self.orders.shared_value()]
    }

    fn affinity(&self) -> Option<Affinity> {
        (self.bound >= SPLIT_CACHE_FROM).then_some(self.primes)
    }

    fn items(&self) -> usize {
        if self.primes.part == 0 {
            self.slice.len()
        } else {
            0
        }
    }
}

fn bits<'a>(numbers: impl IntoIterator<Item = &'a Integer>) -> u64 {
    let length = |number: &Integer| 64 * number.significant_digits::<u64>() as u64;
    numbers.into_iter().map(length).sum()
}

/// Odd numbers without the primes that divide any of `primes`.
fn without(primes: &[Arc<Integer>], numbers: Vec<Integer>, backend: Backend) -> Vec<Integer> {
    let (long, length) = (bits(primes.iter().map(|p| &**p)), bits(&numbers));
    let size = (length / numbers.len() as u64) as u32;
    if let [only] = primes
        && (long < 4 * length || lanes_are_quicker(backend, size, long, length))
    {
        return coprime_parts(only, numbers, backend);
    }
    let speed = |backend| real_seconds(backend, u32::try_from(length).unwrap_or(u32::MAX));
    if long < MIN_LENGTH_RATIO * length || 2.0 * speed(backend) > speed(Backend::Gmp) {
        let modulus = product(&numbers);
        let times = |x: Integer, p: &Arc<Integer>| x * Integer::from(&**p % &modulus) % &modulus;
        return coprime_parts(
            &primes
                .iter()
                .inspect(|_| check_cancellation())
                .fold(1.into(), times),
            numbers,
            backend,
        );
    }
    // A transform wants its modulus prime to a number 2^k − 1, which has many small factors.
    let rough = coprime_parts(&primorial(0..1 << 16), numbers.clone(), backend);
    let residue = match product(&rough) {
        one if one == 1 => one,
        modulus => dispatch!(Modulus::plain(backend, &modulus), m => product_modulo(m, primes)),
    };
    let rest = coprime_parts(&residue, rough.clone(), backend);
    if primes[0].is_even() {
        return rest;
    }
    // The small primes belong to the part that has 2.
    let restored = |((number, rough), rest): ((Integer, _), _)| number.div_exact(&rough) * rest;
    numbers
        .into_iter()
        .zip(rough)
        .zip(rest)
        .map(restored)
        .collect()
}

/// Odd numbers without the primes that they share with `large`.
fn coprime_parts(large: &Integer, mut numbers: Vec<Integer>, backend: Backend) -> Vec<Integer> {
    let above_one: Vec<_> = numbers.iter().filter(|x| **x != 1).cloned().collect();
    let shared = shared_factors(large, &above_one, backend);
    for (number, shared) in numbers.iter_mut().filter(|x| **x != 1).zip(shared) {
        *number = strip(std::mem::take(number), shared);
    }
    numbers
}

/// The product of some long numbers modulo n, times a unit.
///
/// Each is cut into pieces shorter than n. Horner's rule takes a run of pieces at a time, so that a
/// piece costs one unreduced product.
fn product_modulo<M: Modular>(m: &M, numbers: &[Arc<Integer>]) -> Integer {
    let words = (m.n().significant_digits::<u64>() - 1).max(1);
    let count = (bits(numbers.iter().map(|x| &**x)) as usize / 64 / words).isqrt();
    let (run, radix) = (
        count.clamp(1, MAX_PIECES),
        m.constant(Integer::from(1) << (64 * words)),
    );
    let powers = std::iter::successors(Some(m.constant(1)), |power| Some(m.mul(power, &radix)));
    let powers: Vec<_> = powers.take(run + 1).collect();
    let residue = |number: &Arc<Integer>| {
        let digits = number.to_digits::<u64>(Order::Lsf);
        digits
            .chunks(run * words)
            .rfold(m.constant(0), |above, pieces| {
                let piece = |words| m.scaled(&(Integer::from_digits(words, Order::Lsf) % m.n()));
                let terms = pieces.chunks(words).map(piece).zip(&powers);
                let wides = Vec::from_iter(
                    terms
                        .chain([(above, &powers[run])])
                        .map(|(x, power)| m.product(&x, power)),
                );
                m.reduce(m.sum(&Vec::from_iter(wides.iter().map(|wide| (1, wide)))))
            })
    };
    let residues = numbers.iter().map(residue);
    m.to_integer(&residues.fold(m.constant(1), |x, residue| m.mul(&x, &residue)))
}
