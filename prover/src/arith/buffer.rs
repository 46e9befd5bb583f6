//! Aligned storage that is recycled, since an aligned allocation costs as much as a small product.
//!
//! A buffer goes back to the thread that made it. Were it reused where it was dropped, each of its
//! lines would have to be fetched from the other core's cache.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};
use std::slice;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard};

/// The words in a line of the cache.
const LINE_WORDS: usize = 8;
const SHELVES: usize = 256;
/// A shelf keeps at most this many lines (4 MiB), or eight buffers if those are more.
const SHELF_LINES: usize = 1 << 16;
/// Other threads' buffers are sent home once they come to this many lines.
const PARCEL_LINES: usize = 1 << 9;
/// An inbox that nobody empties stops at this many buffers.
const INBOX_BUFFERS: usize = 1 << 9;

/// A line of the cache, which is also the widest vector.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u64; LINE_WORDS]);

type Lines = Box<[CacheLine]>;

/// Threads take these in turn. If two come to share one, that only costs time.
static INBOXES: [Mutex<Vec<Lines>>; 64] = [const { Mutex::new(Vec::new()) }; 64];
static THREADS: AtomicU32 = AtomicU32::new(0);

/// `None` while another thread has it. Nobody waits, since after a fork that thread may be gone.
fn inbox(home: u32) -> Option<MutexGuard<'static, Vec<Lines>>> {
    INBOXES[home as usize % INBOXES.len()].try_lock().ok()
}

/// Frees this thread's spare buffers, and those that are on their way home to any thread.
pub fn free_spare_buffers() {
    if THREADS.load(Ordering::Relaxed) == 0 {
        return;
    }
    STOCK.with_borrow_mut(|stock| {
        stock.shelves.fill_with(Vec::new);
        stock.parcel = Default::default();
    });
    for mut inbox in (0..INBOXES.len() as u32).filter_map(inbox) {
        *inbox = Vec::new();
    }
}

struct Stock {
    /// Numbers the threads from 1, when they first need a buffer.
    home: u32,
    /// Spare buffers by length. All on one shelf have the same length.
    shelves: [Vec<Lines>; SHELVES],
    /// Other threads' buffers with their homes, and the sum of their lengths.
    parcel: (Vec<(u32, Lines)>, usize),
}

thread_local! {
    static STOCK: RefCell<Stock> = const {
        RefCell::new(Stock { home: 0, shelves: [const { Vec::new() }; SHELVES], parcel: (Vec::new(), 0) })
    };
}

impl Stock {
    #[inline]
    fn take(&mut self, len: usize) -> Option<Lines> {
        self.shelves[len % SHELVES].pop_if(|lines| lines.len() == len)
    }

    #[cold]
    fn restock(&mut self, len: usize) -> Lines {
        if self.home == 0 {
            self.home = THREADS.fetch_add(1, Ordering::Relaxed).wrapping_add(1);
        }
        let returned = inbox(self.home).map(|mut inbox| std::mem::take(&mut *inbox));
        returned
            .into_iter()
            .flatten()
            .for_each(|lines| self.shelve(lines));
        self.take(len)
            .unwrap_or_else(|| vec![CacheLine([0; LINE_WORDS]); len].into())
    }

    #[inline]
    fn shelve(&mut self, lines: Lines) {
        let shelf = &mut self.shelves[lines.len() % SHELVES];
        if shelf.last().is_some_and(|other| other.len() != lines.len()) {
            shelf.clear();
        }
        if shelf.len() < 8 || shelf.len() * lines.len() < SHELF_LINES {
            shelf.push(lines);
        }
    }

    #[cold]
    fn send_home(&mut self, home: u32, lines: Lines) {
        let (parcel, size) = &mut self.parcel;
        *size += lines.len();
        parcel.push((home, lines));
        if *size >= PARCEL_LINES {
            // Whatever belongs to a third thread is freed.
            let theirs = parcel.drain(..).filter(|(other, _)| *other == home);
            if let Some(mut inbox) = inbox(home) {
                let room = INBOX_BUFFERS.saturating_sub(inbox.len());
                inbox.extend(theirs.take(room).map(|(_, lines)| lines));
            }
            *size = 0;
        }
    }
}

/// Words that begin on a line of the cache.
///
/// It is two words itself, so that it is passed in registers.
pub struct Buffer {
    /// The first of the boxed lines that it owns, which are as few as hold its words.
    first: NonNull<CacheLine>,
    /// The number of words, and above that the thread that made it.
    shape: u64,
}

// SAFETY: it owns its lines, as their box did.
unsafe impl Send for Buffer {}
// SAFETY: as for `Send`.
unsafe impl Sync for Buffer {}

/// No buffer has 2^HOME_SHIFT words.
const HOME_SHIFT: u32 = 32;

impl Buffer {
    /// A buffer that holds whatever it held last.
    #[inline]
    pub fn recycled(words: usize) -> Self {
        assert!((words as u64) < 1 << HOME_SHIFT);
        let len = words.div_ceil(LINE_WORDS);
        STOCK.with_borrow_mut(|stock| {
            let lines = stock.take(len).unwrap_or_else(|| stock.restock(len));
            Self {
                first: NonNull::from(Box::leak(lines)).cast(),
                shape: u64::from(stock.home) << HOME_SHIFT | words as u64,
            }
        })
    }

    #[inline(always)]
    fn words(&self) -> usize {
        self.shape as u32 as usize
    }

    /// Its whole lines, each as two vectors of doubles.
    #[inline(always)]
    pub fn cells(&self) -> &[[[f64; 4]; 2]] {
        // SAFETY: a line is eight words, and any word is a double.
        unsafe { slice::from_raw_parts(self.first.as_ptr().cast(), self.words() / LINE_WORDS) }
    }

    #[inline(always)]
    pub fn cells_mut(&mut self) -> &mut [[[f64; 4]; 2]] {
        // SAFETY: as in `cells`.
        unsafe { slice::from_raw_parts_mut(self.first.as_ptr().cast(), self.words() / LINE_WORDS) }
    }

    #[cfg(vectors)]
    #[inline(always)]
    pub fn zeroed(words: usize) -> Self {
        let mut buffer = Self::recycled(words);
        buffer.fill(0);
        buffer
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        let (len, home) = (
            self.words().div_ceil(LINE_WORDS),
            (self.shape >> HOME_SHIFT) as u32,
        );
        // SAFETY: `recycled` leaked this box, which has this length.
        let lines =
            unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(self.first.as_ptr(), len)) };
        // This fails only while the thread ends, and then the buffer is simply freed.
        let _ = STOCK.try_with(|stock| {
            let mut stock = stock.borrow_mut();
            if stock.home == home {
                stock.shelve(lines)
            } else {
                stock.send_home(home, lines)
            }
        });
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        let mut copy = Self::recycled(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for Buffer {
    type Target = [u64];
    #[inline(always)]
    fn deref(&self) -> &[u64] {
        // SAFETY: the lines are words with no gaps, and hold at least this many.
        unsafe { slice::from_raw_parts(self.first.as_ptr().cast(), self.words()) }
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        // SAFETY: as in `deref`.
        unsafe { slice::from_raw_parts_mut(self.first.as_ptr().cast(), self.words()) }
    }
}
