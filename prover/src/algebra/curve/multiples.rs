//! Multiples of a point, and sums of multiples of its conjugates.

use std::ops::RangeInclusive;

use rug::Integer;

use super::jacobian::{Affine, Automorphism, Curve, Jacobian, Point};
use super::recoding::{regular_recoding, wnaf};
use crate::algebra::primes::NotPrime;
use crate::arith::Ring;
use crate::arith::journal::Loop;

/// The tables of one sum hold at most this many bits.
const TABLE_BITS: f64 = 2e8;
/// From this many scalars, they are recoded to have their non-zero digits at the same positions.
/// The points of each position, or *column*, are then summed in affine coordinates first.
const ALIGNED_FROM: usize = 4;
/// The number of columns that share their inversions. With fewer the inversions would cost too
/// much, and more would only take memory.
const BLOCK_ROUNDS: RangeInclusive<usize> = 128..=512;

/// The digits of a scalar, and the odd multiples that they stand for.
type DigitRow<'t, R> = (Vec<i16>, &'t [Point<R>]);

/// The points of column i, each with its sign.
fn column<'t, R: Ring>(
    rows: &[DigitRow<'t, R>],
    i: usize,
) -> impl Iterator<Item = (i64, &'t Point<R>)> {
    rows.iter().filter_map(move |(digits, table)| {
        let digit = *digits.get(i).filter(|&&digit| digit != 0)?;
        Some((
            digit.signum().into(),
            &table[digit.unsigned_abs() as usize / 2],
        ))
    })
}

impl<R: Ring> Curve<'_, R> {
    pub fn multiple(&self, p: &Point<R>, scalar: &Integer) -> Result<Point<R>, NotPrime> {
        self.frobenius_sum(p, std::slice::from_ref(scalar), &R::Element::clone)
    }

    /// Σ \[scalars\[i\]\]σ^i(p), as a multi-scalar multiplication with shared doublings.
    pub fn frobenius_sum(
        &self,
        p: &Point<R>,
        scalars: &[Integer],
        sigma: Automorphism<R>,
    ) -> Result<Point<R>, NotPrime> {
        let r = self.ring;
        let Some(start) = p else { return Ok(None) };
        let width = self.window_width(scalars);
        let mut tables = vec![self.odd_multiples(p, 1 << (width - 2))?];
        for i in 1..scalars.len() {
            let image = |p: &Affine<R>| {
                let (x, t) = r.both(|| sigma(&p.x), || sigma(&p.t));
                Affine { x, t }
            };
            tables.push(
                tables[i - 1]
                    .iter()
                    .map(|p| p.as_ref().map(image))
                    .collect(),
            );
        }
        let numbers = [scalars, &[width.into()]].concat();
        let mut main_loop = Loop {
            ring: r,
            name: "multiple",
            elements: &[&self.a, &start.x, &start.t],
            numbers: &numbers,
            rounds: 0,
            round_cost: 0.0,
        };
        let fitting = (TABLE_BITS * f64::from(width - 1) / self.entry_bits(scalars)) as usize;
        let block_rounds = fitting.min(*BLOCK_ROUNDS.end());
        // A loop that resumes from a snapshot must keep the recoding that it began with.
        let aligned = scalars.len() >= ALIGNED_FROM
            && BLOCK_ROUNDS.contains(&block_rounds)
            && !main_loop.is_saved();
        let mut rows: Vec<DigitRow<R>> = Vec::new();
        for (scalar, table) in scalars.iter().zip(&tables) {
            match aligned {
                true => {
                    rows.extend(regular_recoding(scalar, width).map(|digits| (digits, &table[..])))
                }
                false => rows.push((wnaf(scalar, width), table)),
            }
        }
        let rounds = rows
            .iter()
            .map(|(digits, _)| digits.len())
            .max()
            .unwrap_or(0);
        let additions = (0..rounds).flat_map(|i| column(&rows, i)).count() as f64;
        let addition_cost = if aligned { 7.0 } else { 13.0 };
        main_loop.name = if aligned {
            "aligned-multiple"
        } else {
            main_loop.name
        };
        (main_loop.rounds, main_loop.round_cost) = (
            rounds,
            8.0 + addition_cost * additions / rounds.max(1) as f64,
        );
        // The sums of the next columns, with the next one last.
        let (mut sums, mut fault) = (Vec::new(), Ok(()));
        let unpack = |state: Vec<R::Element>| {
            let [x, t, z] = <[_; 3]>::try_from(state).ok()?;
            Some(Jacobian { x, t, z, w: None })
        };
        let state = main_loop.run(Vec::new(), |state, range| {
            let mut sum = unpack(state).unwrap_or_else(|| self.infinity());
            for i in range.map(|round| rounds - 1 - round) {
                let mut whole = None;
                if aligned {
                    if sums.is_empty() && fault.is_ok() {
                        let block = (i + 1).saturating_sub(block_rounds)..i + 1;
                        let columns = Vec::from_iter(block.map(|i| column(&rows, i).collect()));
                        fault = self.column_sums(&columns).map(|block| sums = block);
                    }
                    whole = sums.pop().flatten();
                }
                let terms = match aligned {
                    true => Vec::from_iter(whole.is_some().then_some((1, &whole))),
                    false => column(&rows, i).collect(),
                };
                sum = self.double(sum, terms.is_empty());
                for (sign, point) in terms {
                    sum = self.add(sum, sign, point);
                }
            }
            vec![sum.x, sum.t, sum.z]
        });
        fault?;
        Ok(self
            .normalise(unpack(state).into_iter().collect())?
            .pop()
            .flatten())
    }

    /// The approximate size in bits of a point and its conjugates, taking the degree to be about
    /// the number of scalars.
    fn entry_bits(&self, scalars: &[Integer]) -> f64 {
        let count = scalars.len() as f64;
        2.0 * count * count * f64::from(self.ring.n().significant_bits())
    }

    /// The width is part of a snapshot's key, and so of the checkpoint format.
    fn window_width(&self, scalars: &[Integer]) -> u32 {
        let (count, entry_bits) = (scalars.len() as f64, self.entry_bits(scalars));
        let cost = |width: u32| {
            let additions = |s: &Integer| {
                let ones = s.as_abs().count_ones().unwrap_or(0);
                f64::from(ones.min(s.significant_bits() / (width + 1)))
            };
            let (entries, inversion) = (
                f64::from(1 << (width - 2)),
                if width > 2 { 50.0 } else { 0.0 },
            );
            entries * (15.0 + 4.0 * count)
                + inversion
                + 13.0 * scalars.iter().map(additions).sum::<f64>()
        };
        let fits =
            |&width: &u32| width == 2 || f64::from(1 << (width - 2)) * entry_bits < TABLE_BITS;
        (2..=12)
            .filter(fits)
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            .unwrap_or(2)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::sync::{Arc, Mutex};
    use std::time::Duration;

    use super::*;
    use crate::algebra::random::Random;
    use crate::arith::journal::{Journal, Snapshot};
    use crate::arith::{Gmp, Setting};

    /// With σ the identity, the sum and the one multiple that it should be.
    fn sum_and_multiple(
        m: &Gmp,
        random: &mut Random,
        count: usize,
        bits: u32,
    ) -> [Option<[Vec<Integer>; 2]>; 2] {
        let [a, x, y] = [0, 1, 2].map(|_| random.below(m.n()));
        let size = Integer::from(1) << bits;
        let scalars = Vec::from_iter((0..count).map(|_| random.below(&size) - random.below(&size)));
        let curve = Curve::new(m, &a);
        let p = curve.point(x, &y);
        let sum = curve.frobenius_sum(&p, &scalars, &Integer::clone);
        let multiple = curve.multiple(&p, &scalars.iter().sum());
        [sum, multiple].map(|p| p.unwrap().map(|p| curve.coordinates(&p)))
    }

    /// On tiny curves, columns hold equal and opposite points, and infinity.
    #[test]
    fn aligned_columns_sum_to_the_same_point() {
        let mut random = Random::new(1);
        for n in [1_009, 10_007, 1_000_003] {
            let m = Gmp::new(Setting::new(&n.into(), None));
            for (count, bits) in (4..15).flat_map(|count| [0, 3, 40, 700].map(|bits| (count, bits)))
            {
                let [sum, multiple] = sum_and_multiple(&m, &mut random, count, bits);
                assert_eq!(sum, multiple, "{n} {count} {bits}");
            }
        }
    }

    /// Keeps each loop's third snapshot. If `older`, it first answers as if a loop over wNAF digits
    /// had begun.
    #[derive(Default)]
    struct Interrupted {
        older: bool,
        kept: Mutex<HashMap<String, Snapshot>>,
    }

    impl Journal for Interrupted {
        fn advance(&self, _: f64) {}

        fn skip(&self, _: f64) {}

        fn interval(&self) -> Duration {
            Duration::ZERO
        }

        fn recall(&self, key: &str) -> Option<Snapshot> {
            let begun = self.older.then(|| Snapshot {
                rounds: 0,
                state: Vec::new(),
            });
            self.kept.lock().unwrap().get(key).cloned().or(begun)
        }

        fn record(&self, key: &str, snapshot: Snapshot) {
            if snapshot.rounds == 3 * 128 {
                self.kept.lock().unwrap().insert(key.into(), snapshot);
            }
        }
    }

    #[test]
    fn a_sum_resumes_with_the_digits_that_it_began_with() {
        for older in [false, true] {
            let journal = Arc::new(Interrupted {
                older,
                ..Interrupted::default()
            });
            let m = Gmp::new(Setting::new(&1_000_003.into(), Some(journal.clone())));
            for _ in 0..2 {
                let [sum, multiple] = sum_and_multiple(&m, &mut Random::new(2), 6, 1_000);
                assert_eq!(sum, multiple);
            }
            let kept = journal.kept.lock().unwrap();
            assert_eq!(kept.keys().any(|key| key.starts_with("aligned")), !older);
        }
    }
}
