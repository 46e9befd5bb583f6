//! Repeated squaring, with Gerbicz and Li's error check if the kernel uses floating point or the
//! [`Setting`] asks for the check.
//!
//! Cut the run into blocks of ℓ rounds, so that x_(i+1) = x_i^(2^ℓ)·g^(e_i). With D the product of x_0 to
//! x_(B−1), D·x_B = x_0·D^(2^ℓ)·g^(Σ e_i). That takes one product for each block, and one block at the end.
//! A state is checked before it is saved or returned, so no snapshot holds an error either.

use std::cell::RefCell;
use std::ops::Range;

use rug::Integer;

use super::gmp::Gmp;
use super::journal::Loop;
use super::ring::{Guard, Modular, Ring, Setting};

/// One round: x²·base^digit.
fn round<R: Ring>(ring: &R, base: u32, x: &R::Element, digit: u8) -> R::Element {
    scaled(ring, base, ring.sqr_alone(x), digit)
}

/// square·base^digit.
fn scaled<R: Ring>(ring: &R, base: u32, square: R::Element, digit: u8) -> R::Element {
    #[cfg(test)]
    let square = super::flips::tampered(ring, square);
    match digit {
        0 => square,
        _ => ring.combine(&[(i64::from(base).pow(digit.into()), &square)]),
    }
}

/// Runs `main_loop` in Z/n. Its round r takes x to x²·base^digit(r), where base^digit(r) is below
/// 2^40. Returns `None` if `found` holds for an x that is about to be squared.
pub fn squarings<R: Modular>(
    main_loop: &Loop<R>,
    base: u32,
    x: R::Element,
    digit: impl Fn(usize) -> u8,
    found: impl Fn(&R::Element) -> bool,
) -> Option<R::Element> {
    let (ring, segment) = (main_loop.ring, RefCell::new(None::<Segment<R>>));
    let checked = match ring.setting().guard {
        Guard::IfRounded => !ring.is_exact(),
        Guard::Always => true,
        Guard::Never => false,
    };
    let begin = |x: &R::Element, r: usize| {
        let length = (main_loop.rounds - r).min(main_loop.rounds_between_snapshots());
        Segment::new(ring, base, x, r..r + length)
    };
    // An empty state means that `found` has held.
    let advance = |mut state: Vec<R::Element>, mut rounds: Range<usize>| {
        let mut segment = segment.borrow_mut();
        let next = |x: R::Element, r| {
            (!found(&x)).then(|| match checked {
                false => round(ring, base, &x, digit(r)),
                true => segment
                    .get_or_insert_with(|| begin(&x, r))
                    .round(&x, digit(r)),
            })
        };
        Vec::from_iter(state.pop().and_then(|x| rounds.try_fold(x, next)))
    };
    let check = |mut state: Vec<R::Element>| match (segment.take(), state.pop()) {
        (Some(segment), Some(x)) => vec![segment.verified(x, &digit)],
        (_, x) => Vec::from_iter(x),
    };
    main_loop.run_checked(vec![x], advance, check).pop()
}

/// The block length ℓ that minimises the check's products for this many rounds. The check takes one
/// product for each block, the squarings that fill the last block, and one more block.
fn block_length(rounds: usize) -> usize {
    let products = |&length: &usize| {
        let blocks = rounds.div_ceil(length).max(2);
        blocks + blocks * length + length
    };
    let least = rounds.isqrt().max(1);
    let best = (least..=least + least / 2).min_by_key(products);
    best.expect("the range is not empty")
}

/// The rounds since the last check.
struct Segment<'r, R: Ring> {
    ring: &'r R,
    base: u32,
    rounds: Range<usize>,
    /// x_0, and D so far.
    start: R::Element,
    product: R::Element,
    /// A second copy of x_0 to restart from, since a fault may have damaged `start`.
    backup: R::Element,
    /// For each of a block's ℓ rounds, the sum of that round's digits over all the blocks.
    columns: Vec<u64>,
    column: usize,
}

impl<'r, R: Ring> Segment<'r, R> {
    /// The segment may turn out shorter or longer than the `expected` rounds.
    fn new(ring: &'r R, base: u32, start: &R::Element, expected: Range<usize>) -> Self {
        Self {
            ring,
            base,
            rounds: expected.start..expected.start,
            start: start.clone(),
            product: start.clone(),
            backup: start.clone(),
            columns: vec![0; block_length(expected.len())],
            column: 0,
        }
    }

    fn round(&mut self, x: &R::Element, digit: u8) -> R::Element {
        let square = if self.column == self.columns.len() {
            (self.product, self.column) = (self.ring.mul(&self.product, x), 0);
            self.ring.sqr(x)
        } else {
            self.ring.sqr_alone(x)
        };
        self.columns[self.column] += u64::from(digit);
        self.column += 1;
        self.rounds.end += 1;
        scaled(self.ring, self.base, square, digit)
    }

    /// The correct state after these rounds, which gave `x`. A hardware fault goes away when they
    /// are run again. A round-off error would recur, so later attempts use GMP.
    fn verified(mut self, x: R::Element, digit: &impl Fn(usize) -> u8) -> R::Element {
        let (ring, base, rounds) = (self.ring, self.base, self.rounds.clone());
        if self.passes_check(&x) {
            return x;
        }
        let report = || ring.setting().journal.iter().for_each(|it| it.mismatch());
        report();
        if let (x, true) = Self::run(ring, base, &self.backup, &rounds, digit) {
            return x;
        }
        let gmp = Gmp::new(Setting::new(ring.n(), None));
        let (start, mut previous) = (gmp.import(&ring.export(&self.backup)), None);
        loop {
            report();
            let (x, passes_check) = Segment::run(&gmp, base, &start, &rounds, digit);
            // Zero fails the check even when it is correct, so a result that repeats is accepted
            // too.
            if passes_check || previous.as_ref() == Some(&x) {
                return ring.constant(x);
            }
            previous = Some(x);
        }
    }

    /// The state after `rounds`, and whether it passes the check.
    fn run(
        ring: &'r R,
        base: u32,
        start: &R::Element,
        rounds: &Range<usize>,
        digit: &impl Fn(usize) -> u8,
    ) -> (R::Element, bool) {
        let mut segment = Self::new(ring, base, start, rounds.clone());
        let digits = rounds.clone().map(digit);
        let x = digits.fold(start.clone(), |x, digit| segment.round(&x, digit));
        let passes_check = segment.passes_check(&x);
        (x, passes_check)
    }

    fn passes_check(&mut self, x: &R::Element) -> bool {
        // Plain squarings fill the last block. With one block alone, the check would only repeat the run.
        let (ring, length, mut end) = (self.ring, self.columns.len(), x.clone());
        while self.rounds.len() < 2 * length || self.column < length {
            end = self.round(&end, 0);
        }
        let columns = self.columns.iter();
        let sum = columns.fold(Integer::ZERO, |sum, &column| 2 * sum + column);
        let bit = |i: u32| u8::from(sum.get_bit(i));
        let above = (length as u32..sum.significant_bits()).rev();
        let top = above.fold(ring.constant(1), |y, i| round(ring, self.base, &y, bit(i)));
        let below = (0..length as u32).rev();
        let power = below.fold(ring.mul(&self.product, &top), |y, i| {
            round(ring, self.base, &y, bit(i))
        });
        // Zero would satisfy the identity whatever had happened, so it is not accepted.
        let left = ring.mul(&self.product, &end);
        !ring.is_zero(&left) && ring.equal(&left, &ring.mul(&self.start, &power))
    }
}
