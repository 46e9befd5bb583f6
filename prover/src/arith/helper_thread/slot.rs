//! The hand-over of a borrowed closure from one thread to another.
//!
//! Its primitives come from the parent's `sync`, so that the tests can run this very code under loom.

use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::sync::{Arc, AtomicBool, AtomicPtr, SPIN_LIMIT, Thread, park, spin_loop, yield_now};

type Task<'a> = &'a mut (dyn FnMut() + Send);

/// Marks a task that the helper has begun.
const RUNNING: *mut () = ptr::without_provenance_mut(1);

/// Where one thread offers tasks, and one helper takes them.
#[derive(Default)]
#[repr(align(128))]
pub struct Slot {
    /// Null, [`RUNNING`], or the address of a [`Task`] on offer.
    task: AtomicPtr<()>,
    /// Set a whole wait before the helper parks. An offer that still misses it is merely taken back.
    parking: AtomicBool,
    closed: AtomicBool,
}

/// The offering side of a slot. There is one, and an offer borrows it, so offers never overlap.
pub struct Owner {
    slot: Arc<Slot>,
    helper: Thread,
}

/// A task that is on offer. It is not given up, even by unwinding, while the helper can reach it.
struct Forked<'a> {
    slot: &'a Slot,
    address: *mut (),
}

impl Forked<'_> {
    /// Takes the task back and returns true, or waits until the helper has left it.
    fn reclaim_or_wait(&self) -> bool {
        let (task, null) = (&self.slot.task, ptr::null_mut());
        if task.load(Relaxed) == self.address
            && task
                .compare_exchange(self.address, null, Relaxed, Relaxed)
                .is_ok()
        {
            return true;
        }
        let mut spins = 0..SPIN_LIMIT;
        while !task.load(Acquire).is_null() {
            spins.next().map_or_else(yield_now, |_| spin_loop());
        }
        false
    }
}

impl Drop for Forked<'_> {
    fn drop(&mut self) {
        self.reclaim_or_wait();
    }
}

impl Owner {
    /// A new slot, unless `start` fails to set a thread to [`Slot::serve`] it.
    pub fn open(start: impl FnOnce(Arc<Slot>) -> Option<Thread>) -> Option<Self> {
        let slot = Arc::new(Slot::default());
        let helper = start(Arc::clone(&slot))?;
        Some(Self { slot, helper })
    }

    /// Returns once both have run. If `own` unwinds, `other` has either run or never will.
    pub fn fork_join(&mut self, own: &mut dyn FnMut(), mut other: Task) {
        let (slot, address) = (&*self.slot, (&raw mut other).cast());
        let forked = Forked { slot, address };
        slot.task.store(address, Release);
        if slot.parking.load(Relaxed) && slot.parking.swap(false, Relaxed) {
            self.helper.unpark();
        }
        own();
        let reclaimed = forked.reclaim_or_wait();
        std::mem::forget(forked);
        if reclaimed {
            other();
        }
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.slot.closed.store(true, Relaxed);
        self.helper.unpark();
    }
}

/// Hands a begun task back, even if it unwinds.
struct Running<'a>(&'a Slot);

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.task.store(ptr::null_mut(), Release);
    }
}

impl Slot {
    /// Runs tasks until the owner is gone. After a long wait for one, it parks.
    pub fn serve(&self) {
        let mut spins = 0..SPIN_LIMIT;
        while !self.closed.load(Relaxed) {
            let seen = self.task.load(Relaxed);
            // Another task may have come to the same address since that load. Only the pointer that the
            // exchange returns is known to be its own.
            if !seen.is_null()
                && seen != RUNNING
                && let Ok(forked) = self.task.compare_exchange(seen, RUNNING, Acquire, Relaxed)
            {
                let _running = Running(self);
                // SAFETY: the exchange succeeded, so the `Forked` of this pointer is still alive. Its
                // thread leaves the task alone, and keeps it alive, until it reads `Running`'s null.
                unsafe { (*forked.cast::<Task>())() };
                spins = 0..SPIN_LIMIT;
            } else if spins.next().is_some() {
                spin_loop();
            } else {
                if self.parking.swap(true, Relaxed) {
                    park();
                }
                spins = 0..SPIN_LIMIT;
            }
        }
    }
}
