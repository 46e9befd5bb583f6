//! Runs of squarings, under Gerbicz and Li's check wherever the products are rounded.
//!
//! Cut the run into blocks of ℓ rounds, so that x_(i+1) = x_i^(2^ℓ)·g^(e_i). With D the product of x_0 to
//! x_(B−1), D·x_B = x_0·D^(2^ℓ)·g^(Σ e_i). That takes one product for each block, and one block at the end.
//! A state is checked before it is saved or returned, so no snapshot holds an error either.

use std::cell::RefCell;

use rug::Integer;

use super::journal::Loop;
use super::{Gmp, Modular, Ring, Setting};

/// ℓ.
const BLOCK: usize = 128;

/// One round: x²·base^digit.
fn round<R: Ring>(ring: &R, base: u32, x: &R::Element, digit: u8) -> R::Element {
    let square = ring.sqr_alone(x);
    match digit {
        0 => square,
        _ => ring.combine(&[(i64::from(base).pow(digit.into()), &square)]),
    }
}

/// Runs `walk` in Z/n. Its round r takes x to x²·base^digit(r), where that multiplier is below 2^40.
/// `None` if `found` holds for an x that is about to be squared.
pub fn squarings<R: Modular>(
    walk: &Loop<R>,
    base: u32,
    x: R::Element,
    digit: impl Fn(usize) -> u8,
    found: impl Fn(&R::Element) -> bool,
) -> Option<R::Element> {
    let (ring, stretch) = (walk.ring, RefCell::new(None::<Stretch<R>>));
    // An empty state stands for a find.
    let advance = |mut state: Vec<R::Element>, mut rounds: std::ops::Range<usize>| {
        let mut stretch = stretch.borrow_mut();
        let next = |x: R::Element, r| {
            (!found(&x)).then(|| match ring.is_exact() {
                true => round(ring, base, &x, digit(r)),
                false => stretch
                    .get_or_insert_with(|| Stretch::new(ring, base, &x))
                    .round(&x, digit(r)),
            })
        };
        Vec::from_iter(state.pop().and_then(|x| rounds.try_fold(x, next)))
    };
    let settle = |mut state: Vec<R::Element>| match (stretch.take(), state.pop()) {
        (Some(stretch), Some(x)) => vec![stretch.mended(x)],
        (_, x) => Vec::from_iter(x),
    };
    walk.run_settling(vec![x], advance, settle).pop()
}

/// The rounds since the last check.
struct Stretch<'r, R: Ring> {
    ring: &'r R,
    base: u32,
    /// x_0, and D so far.
    start: R::Element,
    product: R::Element,
    digits: Vec<u8>,
}

impl<'r, R: Ring> Stretch<'r, R> {
    fn new(ring: &'r R, base: u32, start: &R::Element) -> Self {
        let (product, start, digits) = (start.clone(), start.clone(), Vec::new());
        Self {
            ring,
            base,
            start,
            product,
            digits,
        }
    }

    fn round(&mut self, x: &R::Element, digit: u8) -> R::Element {
        if self.digits.len().is_multiple_of(BLOCK) && !self.digits.is_empty() {
            self.product = self.ring.mul(&self.product, x);
        }
        self.digits.push(digit);
        round(self.ring, self.base, x, digit)
    }

    /// The true state after these rounds, which gave `x`. A fault in the machine is gone when they are run
    /// again. One of rounding would come back, so GMP has the third try.
    fn mended(self, x: R::Element) -> R::Element {
        let (ring, base, start, digits) = (
            self.ring,
            self.base,
            self.start.clone(),
            self.digits.clone(),
        );
        if self.holds(&x) {
            return x;
        }
        let mut again = Self::new(ring, base, &start);
        let x = digits
            .iter()
            .fold(start.clone(), |x, &digit| again.round(&x, digit));
        if again.holds(&x) {
            return x;
        }
        let gmp = Gmp::new(Setting::new(ring.n(), None));
        let start = gmp.import(&ring.export(&start));
        ring.constant(
            digits
                .iter()
                .fold(start, |x, &digit| round(&gmp, base, &x, digit)),
        )
    }

    fn holds(mut self, x: &R::Element) -> bool {
        // Plain squarings fill the last block. With one block alone, the check would only repeat the run.
        let (ring, mut end) = (self.ring, x.clone());
        while self.digits.len() < 2 * BLOCK || !self.digits.len().is_multiple_of(BLOCK) {
            end = self.round(&end, 0);
        }
        let column = |i: usize| {
            self.digits[i..]
                .iter()
                .step_by(BLOCK)
                .map(|&d| u64::from(d))
                .sum::<u64>()
        };
        let sum = (0..BLOCK).fold(Integer::ZERO, |sum, i| 2 * sum + column(i));
        let bit = |i: u32| u8::from(sum.get_bit(i));
        let above = (BLOCK as u32..sum.significant_bits()).rev();
        let top = above.fold(ring.constant(1), |y, i| round(ring, self.base, &y, bit(i)));
        let below = (0..BLOCK as u32).rev();
        let power = below.fold(ring.mul(&self.product, &top), |y, i| {
            round(ring, self.base, &y, bit(i))
        });
        // Zero would pass whatever had happened.
        let left = ring.mul(&self.product, &end);
        !ring.is_zero(&left) && ring.equal(&left, &ring.mul(&self.start, &power))
    }
}
