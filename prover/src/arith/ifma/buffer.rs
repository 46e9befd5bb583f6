//! Aligned storage that is recycled, since an aligned allocation costs as much as a small product.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rug::Integer;

use super::line::{Line, split};

const SHELVES: usize = 31;
/// A thread's shelf keeps about this many lines (256 KiB), or four buffers if those are more.
const SHELF_LINES: usize = 1 << 12;
/// The depot keeps at most this many bundles for each shelf.
const DEPOT_BUNDLES: usize = 16;

/// Spare buffers, all of one length.
type Shelf = Vec<Box<[Line]>>;

thread_local! {
    static SPARE: RefCell<[Shelf; SHELVES]> = const { RefCell::new([const { Vec::new() }; SHELVES]) };
}

/// Carries buffers back from a thread that drops them to the one that makes them.
static DEPOT: [Mutex<Vec<Shelf>>; SHELVES] = [const { Mutex::new(Vec::new()) }; SHELVES];

fn depot(len: usize) -> MutexGuard<'static, Vec<Shelf>> {
    DEPOT[len % SHELVES]
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

#[cold]
fn restock(shelf: &mut Shelf, len: usize) -> Box<[Line]> {
    *shelf = depot(len)
        .pop()
        .filter(|bundle| bundle[0].len() == len)
        .unwrap_or_default();
    shelf.pop().unwrap_or_else(|| vec![Line::ZERO; len].into())
}

#[cold]
fn thin_out(shelf: &mut Shelf, len: usize) {
    let (bundle, mut depot) = (shelf.split_off(shelf.len() / 2), depot(len));
    if depot.len() < DEPOT_BUNDLES {
        depot.push(bundle);
    }
}

pub struct Buffer(Box<[Line]>);

impl Buffer {
    /// A buffer that holds whatever it held last.
    #[inline]
    pub fn stale(len: usize) -> Self {
        Self(SPARE.with_borrow_mut(|spare| {
            let shelf = &mut spare[len % SHELVES];
            shelf
                .pop_if(|b| b.len() == len)
                .unwrap_or_else(|| restock(shelf, len))
        }))
    }

    #[inline(always)]
    pub fn zeroed(len: usize) -> Self {
        let mut buffer = Self::stale(len);
        buffer.fill(Line::ZERO);
        buffer
    }

    /// The low limbs of |x|.
    pub fn of(x: &Integer, len: usize) -> Self {
        let mut buffer = Self::stale(len);
        split(x, &mut buffer);
        buffer
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        let lines = std::mem::take(&mut self.0);
        // This fails only while the thread ends, and then the buffer is simply freed.
        let _ = SPARE.try_with(|spare| {
            let shelf = &mut spare.borrow_mut()[lines.len() % SHELVES];
            if shelf.last().is_some_and(|b| b.len() != lines.len()) {
                shelf.clear();
            }
            if shelf.len() >= 4 && shelf.len() * lines.len() >= SHELF_LINES {
                thin_out(shelf, lines.len());
            }
            shelf.push(lines);
        });
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        let mut copy = Self::stale(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for Buffer {
    type Target = [Line];
    #[inline(always)]
    fn deref(&self) -> &[Line] {
        &self.0
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Line] {
        &mut self.0
    }
}
