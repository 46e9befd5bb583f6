//! Divide-and-conquer conversion between an integer of the lattice and its digits in base ι.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cells;
use super::layout::DigitLayout;
use super::simd::Cell;
use crate::arith::buffer::Buffer;
use crate::arith::lattice::Pair;

/// A run of digits whose value has at most this many bits is converted in machine words.
const WORD_BITS: f64 = 120.0;

type Words = [i128; 2];

pub struct RadixConversion {
    layout: DigitLayout,
    /// The most digits in such a run.
    run: usize,
    /// ι^e, for each e by which the halves of a longer run are apart.
    powers: BTreeMap<u32, Pair>,
    /// ι^e, for each e within a short run.
    short_powers: Vec<Words>,
}

fn words(x: &Pair) -> Words {
    [x.u.to_i128_wrapping(), x.v.to_i128_wrapping()]
}

impl RadixConversion {
    pub fn new(layout: &DigitLayout) -> Self {
        let (lattice, iota) = (layout.form.lattice, &layout.form.iota);
        let step = f64::from(layout.place(1)) * lattice.size(iota).log2();
        let run = 1 + ((WORD_BITS - layout.digit_bound().log2()) / step) as usize;
        let mut it = Self {
            layout: layout.clone(),
            run,
            powers: BTreeMap::new(),
            short_powers: vec![[1, 0]],
        };
        for e in 0..(run - 1) * layout.place(1) as usize {
            it.short_powers
                .push(it.times(it.short_powers[e], words(iota)));
        }
        let mut runs = Vec::from_iter(Some(0..layout.digits()));
        while let Some(digits) = runs.pop() {
            if let Some((halves, e)) = it.halves(&digits) {
                it.powers.entry(e).or_insert_with(|| lattice.power(iota, e));
                runs.extend(halves);
            }
        }
        it
    }

    /// The halves of a long run, and the exponent of ι between them.
    fn halves(&self, digits: &Range<usize>) -> Option<([Range<usize>; 2], u32)> {
        let runs = digits.len().div_ceil(self.run);
        let middle = digits.start + runs / 2 * self.run;
        let e = self.layout.place(middle) - self.layout.place(digits.start);
        (runs > 1).then_some(([digits.start..middle, middle..digits.end], e))
    }

    /// The product wraps on overflow, so that a digit which a fault has damaged gives a wrong value
    /// and not a panic.
    fn times(&self, [a, b]: Words, [c, d]: Words) -> Words {
        let (lattice, both) = (self.layout.form.lattice, b.wrapping_mul(d));
        let u = a
            .wrapping_mul(c)
            .wrapping_sub(both.wrapping_mul(lattice.norm.into()));
        let v = a.wrapping_mul(d).wrapping_add(b.wrapping_mul(c));
        [u, v.wrapping_add(both * i128::from(lattice.trace))]
    }

    /// Each digit of a short run, with the power of ι by which it is above the first.
    fn within(&self, digits: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, Words)> {
        let first = self.layout.place(digits.start);
        digits.map(move |j| {
            (
                j,
                self.short_powers[(self.layout.place(j) - first) as usize],
            )
        })
    }

    pub fn value(&self, cells: &[Cell]) -> Pair {
        self.join(cells, 0..self.layout.digits())
    }

    fn join(&self, cells: &[Cell], digits: Range<usize>) -> Pair {
        let lattice = self.layout.form.lattice;
        if let Some(([low, high], e)) = self.halves(&digits) {
            let high = lattice.times(&self.join(cells, high), &self.powers[&e]);
            return high.plus(&self.join(cells, low));
        }
        let [u, v] = self.within(digits).fold([0i128; 2], |sum, (j, power)| {
            let digit = cells::fetch(cells, lattice.is_rational(), j).map(|x| (x as i64).into());
            let term = self.times(digit, power);
            [0, 1].map(|i| sum[i].wrapping_add(term[i]))
        });
        Pair::new(u, v)
    }

    /// `value` is a remainder by γιⁿ + b.
    pub fn digits(&self, value: Pair) -> Buffer {
        let mut buffer = Buffer::recycled(8 * self.layout.cells);
        self.split(buffer.cells_mut(), 0..self.layout.digits(), value);
        buffer
    }

    fn split(&self, cells: &mut [Cell], digits: Range<usize>, value: Pair) {
        let lattice = self.layout.form.lattice;
        if let Some(([low, high], e)) = self.halves(&digits) {
            let (quotient, remainder) = lattice.divide(value, &self.powers[&e]);
            self.split(cells, low, remainder);
            return self.split(cells, high, quotient);
        }
        // Working from the top digit down, each quotient is small enough to be computed in doubles.
        let (mut rest, [trace, norm]) =
            (words(&value), [lattice.trace, lattice.norm].map(f64::from));
        for (j, power) in self.within(digits).rev() {
            let ([a, b], [c, d]) = (rest.map(|x| x as f64), power.map(|x| x as f64));
            let (conjugate, size) = (c + trace * d, c * c + trace * c * d + norm * d * d);
            let digit =
                [a * conjugate + norm * b * d, b * c - a * d].map(|x| (x / size).round() as i64);
            let taken = self.times(digit.map(i128::from), power);
            rest = [0, 1].map(|i| rest[i].wrapping_sub(taken[i]));
            cells::store(cells, lattice.is_rational(), j, digit.map(|x| x as f64));
        }
    }
}
