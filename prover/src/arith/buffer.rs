//! Aligned storage that is recycled, since an aligned allocation costs as much as a small product.
//!
//! A freed buffer goes back to the thread that made it. If it were reused by the thread that
//! dropped it, each of its cache lines would have to be fetched from the other core.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};
use std::slice;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard};

/// The number of words in a cache line.
const LINE_WORDS: usize = 8;
const FREE_LISTS: usize = 256;
/// A free list keeps at most this many cache lines (4 MiB), or eight buffers if that is more.
const FREE_LIST_LINES: usize = 1 << 16;
/// Other threads' buffers are returned to their owners once they total this many cache lines.
const REMOTE_BATCH_LINES: usize = 1 << 9;
/// A return queue holds at most this many buffers, in case its owner never empties it.
const RETURN_QUEUE_BUFFERS: usize = 1 << 9;

/// A cache line, which is also the size of the widest SIMD vector.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u64; LINE_WORDS]);

type Lines = Box<[CacheLine]>;

/// Threads are assigned these queues in rotation. If two threads share one, that only costs time.
static RETURN_QUEUES: [Mutex<Vec<Lines>>; 64] = [const { Mutex::new(Vec::new()) }; 64];
static THREADS: AtomicU32 = AtomicU32::new(0);

/// `None` while another thread holds the queue's lock. This never waits, since after a fork that
/// thread may be gone.
fn return_queue(owner: u32) -> Option<MutexGuard<'static, Vec<Lines>>> {
    RETURN_QUEUES[owner as usize % RETURN_QUEUES.len()]
        .try_lock()
        .ok()
}

/// Frees this thread's spare buffers, and those that are waiting to be returned to any thread.
pub fn free_spare_buffers() {
    if THREADS.load(Ordering::Relaxed) == 0 {
        return;
    }
    POOL.with_borrow_mut(|pool| {
        pool.free_lists.fill_with(Vec::new);
        pool.remote_batch = Default::default();
    });
    for mut return_queue in (0..RETURN_QUEUES.len() as u32).filter_map(return_queue) {
        *return_queue = Vec::new();
    }
}

struct Pool {
    /// This thread's number. Threads are numbered from 1 when they first need a buffer.
    owner: u32,
    /// Spare buffers by length. All those on one free list have the same length.
    free_lists: [Vec<Lines>; FREE_LISTS],
    /// Other threads' buffers with their owners, and the sum of their lengths.
    remote_batch: (Vec<(u32, Lines)>, usize),
}

thread_local! {
    static POOL: RefCell<Pool> = const {
        RefCell::new(Pool { owner: 0, free_lists: [const { Vec::new() }; FREE_LISTS], remote_batch: (Vec::new(), 0) })
    };
}

impl Pool {
    #[inline]
    fn take(&mut self, len: usize) -> Option<Lines> {
        self.free_lists[len % FREE_LISTS].pop_if(|lines| lines.len() == len)
    }

    #[cold]
    fn refill(&mut self, len: usize) -> Lines {
        if self.owner == 0 {
            self.owner = THREADS.fetch_add(1, Ordering::Relaxed).wrapping_add(1);
        }
        let returned =
            return_queue(self.owner).map(|mut return_queue| std::mem::take(&mut *return_queue));
        returned
            .into_iter()
            .flatten()
            .for_each(|lines| self.free_local(lines));
        self.take(len)
            .unwrap_or_else(|| vec![CacheLine([0; LINE_WORDS]); len].into())
    }

    #[inline]
    fn free_local(&mut self, lines: Lines) {
        let free_list = &mut self.free_lists[lines.len() % FREE_LISTS];
        if free_list
            .last()
            .is_some_and(|other| other.len() != lines.len())
        {
            free_list.clear();
        }
        if free_list.len() < 8 || free_list.len() * lines.len() < FREE_LIST_LINES {
            free_list.push(lines);
        }
    }

    #[cold]
    fn free_remote(&mut self, owner: u32, lines: Lines) {
        let (remote_batch, size) = &mut self.remote_batch;
        *size += lines.len();
        remote_batch.push((owner, lines));
        if *size >= REMOTE_BATCH_LINES {
            // Whatever belongs to a third thread is freed.
            let theirs = remote_batch.drain(..).filter(|(other, _)| *other == owner);
            if let Some(mut return_queue) = return_queue(owner) {
                let room = RETURN_QUEUE_BUFFERS.saturating_sub(return_queue.len());
                return_queue.extend(theirs.take(room).map(|(_, lines)| lines));
            }
            *size = 0;
        }
    }
}

/// An array of words that is aligned to a cache line.
///
/// The struct itself is two words long, so that it is passed in registers.
pub struct Buffer {
    /// The first of the boxed cache lines that it owns. There are just enough to hold its words.
    first: NonNull<CacheLine>,
    /// The number of words in the low bits, and the thread that made it in the high bits.
    owner_and_words: u64,
}

// SAFETY: it owns its cache lines, as their box did.
unsafe impl Send for Buffer {}
// SAFETY: as for `Send`.
unsafe impl Sync for Buffer {}

/// Every buffer has fewer than 2^OWNER_SHIFT words.
const OWNER_SHIFT: u32 = 32;

impl Buffer {
    /// A buffer whose contents are left over from its last use.
    #[inline]
    pub fn recycled(words: usize) -> Self {
        assert!((words as u64) < 1 << OWNER_SHIFT);
        let len = words.div_ceil(LINE_WORDS);
        POOL.with_borrow_mut(|pool| {
            let lines = pool.take(len).unwrap_or_else(|| pool.refill(len));
            Self {
                first: NonNull::from(Box::leak(lines)).cast(),
                owner_and_words: u64::from(pool.owner) << OWNER_SHIFT | words as u64,
            }
        })
    }

    #[inline(always)]
    fn words(&self) -> usize {
        self.owner_and_words as u32 as usize
    }

    /// Its whole cache lines, each as two vectors of doubles.
    #[inline(always)]
    pub fn cells(&self) -> &[[[f64; 4]; 2]] {
        // SAFETY: a cache line is eight words, and any word is a double.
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
        let (len, owner) = (
            self.words().div_ceil(LINE_WORDS),
            (self.owner_and_words >> OWNER_SHIFT) as u32,
        );
        // SAFETY: `recycled` leaked this box, which has this length.
        let lines =
            unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(self.first.as_ptr(), len)) };
        // This fails only while the thread ends, and then the buffer is simply freed.
        let _ = POOL.try_with(|pool| {
            let mut pool = pool.borrow_mut();
            if pool.owner == owner {
                pool.free_local(lines)
            } else {
                pool.free_remote(owner, lines)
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
        // SAFETY: the cache lines are words with no gaps, and hold at least this many.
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
