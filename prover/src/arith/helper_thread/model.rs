//! The slot under loom, which tries every order of its steps that the memory model allows.

use std::panic::{self, AssertUnwindSafe};

use loom::cell::UnsafeCell;

#[allow(clippy::duplicate_mod)]
#[path = "slot.rs"]
mod slot;

mod sync {
    pub use loom::hint::spin_loop;
    pub use loom::sync::Arc;
    pub use loom::sync::atomic::{AtomicBool, AtomicPtr};
    pub use loom::thread::{Thread, park, yield_now};

    pub const SPIN_LIMIT: u32 = 0;
}

use slot::Owner;

/// A count that loom watches for races.
#[derive(Default)]
struct Count(UnsafeCell<u32>);

impl Count {
    fn add(&mut self, more: u32) -> u32 {
        // SAFETY: the count is borrowed mutably.
        self.0.with_mut(|count| unsafe {
            *count += more;
            *count
        })
    }
}

/// Loom also fails if the helper is left parked.
fn with_helper(work: fn(&mut Owner)) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model.check(move || {
        let mut helper = None;
        let owner = Owner::open(|slot| {
            let started = helper.insert(loom::thread::spawn(move || slot.serve()));
            Some(started.thread().clone())
        });
        work(&mut owner.unwrap());
        helper.unwrap().join().unwrap();
    });
}

#[test]
fn each_task_runs_once_and_is_seen_whole() {
    with_helper(|owner| {
        let mut count = Count::default();
        for round in 0..2 {
            count.add(10);
            owner.fork_join(&mut loom::thread::yield_now, &mut || _ = count.add(1));
            assert_eq!(count.add(0), 11 * (round + 1));
        }
    });
}

#[test]
fn unwinding_waits_for_a_begun_task() {
    with_helper(|owner| {
        let mut count = Count::default();
        let mut fail = || {
            loom::thread::yield_now();
            panic::resume_unwind(Box::new(()))
        };
        let fork_join = || owner.fork_join(&mut fail, &mut || _ = count.add(1));
        assert!(panic::catch_unwind(AssertUnwindSafe(fork_join)).is_err());
        assert!(count.add(0) <= 1);
    });
}
