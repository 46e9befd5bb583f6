//! Fault injection for tests: flips a bit in a chosen squaring of an exponentiation to a small
//! base, on any kernel.

use std::cell::RefCell;

use super::ring::Ring;

thread_local! {
    /// The squarings that this thread has made, and those that are to be damaged.
    static PLAN: RefCell<(usize, Vec<usize>)> = const { RefCell::new((0, Vec::new())) };
}

/// Runs `work`, with a bit flipped in each of this thread's squarings whose number is listed. Also gives
/// the number of squarings.
pub fn with_flips<T>(at: &[usize], work: impl FnOnce() -> T) -> (T, usize) {
    PLAN.set((0, at.to_vec()));
    (work(), PLAN.take().0)
}

pub fn tampered<R: Ring>(ring: &R, square: R::Element) -> R::Element {
    PLAN.with_borrow_mut(|(count, at)| {
        *count += 1;
        if !at.contains(&(*count - 1)) {
            return square;
        }
        let mut coordinates = ring.export(&square);
        coordinates[0].toggle_bit(*count as u32 % ring.n().significant_bits());
        ring.import(&coordinates)
    })
}
