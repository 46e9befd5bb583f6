//! Fault injection for tests: damages a chosen product, as a hardware fault would.

use std::cell::RefCell;

use crate::arith::buffer::Buffer;

thread_local! {
    /// The products that this thread has made, and those that are yet to be damaged.
    static PLAN: RefCell<(usize, Vec<usize>)> = const { RefCell::new((0, Vec::new())) };
}

/// Runs `work`, with a wrong digit in each of this thread's products whose number is listed. Also gives
/// the number of products, which is more than any in the list.
pub fn with_faults<T>(at: &[usize], work: impl FnOnce() -> T) -> (T, usize) {
    PLAN.set((0, at.to_vec()));
    let outcome = work();
    let count = PLAN.take().0;
    assert!(
        at.iter().all(|&fault| fault < count),
        "only {count} products"
    );
    (outcome, count)
}

pub fn tampered(mut product: Buffer) -> Buffer {
    PLAN.with_borrow_mut(|(count, at)| {
        if at.contains(count) {
            product.cells_mut()[3][0][1] += 1.0;
        }
        *count += 1;
    });
    product
}
