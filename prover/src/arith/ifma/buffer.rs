//! Aligned storage that is recycled, since an aligned allocation costs as much as a small product.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use rug::Integer;

use super::line::{Line, split};

const SHELVES: usize = 31;
/// A shelf keeps at most this many lines (16 MiB), or two buffers if those are more.
const SHELF_LINES: usize = 1 << 18;

thread_local! {
    /// Spare buffers, shelved by length. All on one shelf have the same length.
    static SPARE: RefCell<[Vec<Box<[Line]>>; SHELVES]> =
        const { RefCell::new([const { Vec::new() }; SHELVES]) };
}

pub struct Buffer(Box<[Line]>);

impl Buffer {
    /// A buffer that holds whatever it held last.
    #[inline]
    pub fn stale(len: usize) -> Self {
        let spare = SPARE.with_borrow_mut(|spare| spare[len % SHELVES].pop_if(|b| b.len() == len));
        Self(spare.unwrap_or_else(|| vec![Line::ZERO; len].into()))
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
            if shelf.len() < 2 || shelf.len() * lines.len() < SHELF_LINES {
                shelf.push(lines);
            }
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
