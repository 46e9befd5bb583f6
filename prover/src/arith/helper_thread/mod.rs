//! A helper thread, which gives a second core to tasks that last about a microsecond or more.
//!
//! A thread pool yields to the system while it waits, which costs as much as such a task. The helper
//! spins instead, and parks only after a long wait. A task that it has not begun in time is taken back,
//! so a busy machine loses little. Between distant cores a hand-over can cost more than it saves, so long
//! loops are timed with the helper and without.

#[cfg(test)]
#[allow(unsafe_code)]
mod model;
#[allow(unsafe_code)]
mod slot;

/// What the slot is built on.
mod sync {
    pub use std::hint::spin_loop;
    pub use std::sync::Arc;
    pub use std::sync::atomic::{AtomicBool, AtomicPtr};
    pub use std::thread::{Thread, park, yield_now};

    /// Turns of a waiting loop, about a millisecond's worth, after which a thread lets others run.
    pub const SPIN_LIMIT: u32 = 30_000;
}

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use crate::context::Context;
use crate::jobs::lock;
use slot::Owner;

/// The least work that is worth passing to another core.
pub const MIN_TASK_SECONDS: f64 = 0.9e-6;
/// Work that is worth passing to any core, however distant.
const ALWAYS_FORK_SECONDS: f64 = 1e-5;

thread_local! {
    static OWNER: RefCell<Option<Owner>> = const { RefCell::new(None) };
}

/// Gives [`join`] a helper while `work` runs, if there are `threads` to spare and its multiplications,
/// of about `seconds` each, are long enough.
pub fn on_cores<T>(threads: usize, seconds: f64, work: impl FnOnce() -> T) -> T {
    if threads < 2 || seconds < MIN_TASK_SECONDS {
        return work();
    }
    with_helper(&|| (), work)
}

/// Runs `first` on a second thread, which then becomes the helper of `work`. Returns once both have ended.
pub fn beside<T>(first: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    let (first, unwound) = (Mutex::new(Some(first)), Mutex::new(None));
    let once = || {
        let first = lock(&first).take();
        *lock(&unwound) =
            first.and_then(|first| panic::catch_unwind(AssertUnwindSafe(first)).err());
    };
    let outcome = with_helper(&once, work);
    let unwound = lock(&unwound).take();
    unwound.map_or(outcome, |cause| panic::resume_unwind(cause))
}

fn with_helper<T>(first: &(impl Fn() + Sync), work: impl FnOnce() -> T) -> T {
    let context = &Context::current();
    thread::scope(|scope| {
        let mut helper = None;
        let owner = Owner::open(|slot| {
            let spawned = thread::Builder::new().spawn_scoped(scope, move || {
                context.enter(|| {
                    first();
                    slot.serve();
                });
            });
            Some(helper.insert(spawned.ok()?).thread().clone())
        });
        // If the system refuses a thread, there is no helper.
        if owner.is_none() {
            first();
        }
        let outer = OWNER.replace(owner);
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        // Dropping the owner closes the slot, which ends the helper. The scope would wait only for
        // the helper's closure, and not for the end of its thread.
        OWNER.set(outer);
        let joined = helper.map_or(Ok(()), thread::ScopedJoinHandle::join);
        (joined.and(outcome)).unwrap_or_else(|fault| panic::resume_unwind(fault))
    })
}

/// Runs `a` here, and `b` on this thread's helper if it has one that is free.
pub fn join<A, B: Send>(a: impl FnOnce() -> A, b: impl FnOnce() -> B + Send) -> (A, B) {
    let Some(mut owner) = OWNER.take() else {
        return (a(), b());
    };
    let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
    owner.fork_join(
        &mut || first = a.take().map(|a| panic::catch_unwind(AssertUnwindSafe(a))),
        &mut || second = b.take().map(|b| panic::catch_unwind(AssertUnwindSafe(b))),
    );
    OWNER.set(Some(owner));
    match first.zip(second).expect("both pieces have run") {
        (Ok(a), Ok(b)) => (a, b),
        (Err(fault), _) | (_, Err(fault)) => panic::resume_unwind(fault),
    }
}

/// Decides, by trying both now and then, whether the chunks of one loop use the helper.
pub struct ForkTuner {
    /// Whether the tasks are so long that no trial is needed.
    always_fork: bool,
    chunks: u32,
    /// The latest chunk's time with the helper, and without.
    times: [Duration; 2],
}

impl ForkTuner {
    /// For tasks of about `seconds` each.
    pub fn new(seconds: f64) -> Self {
        Self {
            always_fork: seconds >= ALWAYS_FORK_SECONDS,
            chunks: 0,
            times: [Duration::ZERO; 2],
        }
    }

    pub fn run_chunk<T>(&mut self, work: impl FnOnce() -> T) -> T {
        if self.always_fork {
            return work();
        }
        let slower = self.times[0] > self.times[1];
        let alone = match self.chunks {
            0 | 1 => false,
            2 => true,
            later => slower != later.is_multiple_of(16),
        };
        let (owner, start) = (alone.then(|| OWNER.take()), Instant::now());
        let outcome = work();
        self.times[usize::from(alone)] = start.elapsed();
        self.chunks += 1;
        owner.into_iter().for_each(|owner| OWNER.set(owner));
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use super::*;

    /// Runs `b` on the helper, since `a` waits for it to begin.
    fn on_another_thread<B: Send>(b: impl FnOnce() -> B + Send) -> B {
        on_cores(2, 1.0, || on_the_helper(b))
    }

    fn on_the_helper<B: Send>(b: impl FnOnce() -> B + Send) -> B {
        let begun = AtomicBool::new(false);
        let wait = || {
            while !begun.load(Relaxed) {
                thread::yield_now()
            }
        };
        let signal = || {
            begun.store(true, Relaxed);
            b()
        };
        join(wait, signal).1
    }

    #[test]
    fn the_helper_is_another_thread() {
        assert_ne!(
            on_another_thread(|| thread::current().id()),
            thread::current().id()
        );
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn an_idle_helper_parks_and_a_task_wakes_it() {
        let own_task = || std::fs::canonicalize("/proc/thread-self").unwrap();
        on_cores(2, 1.0, || {
            let task = on_the_helper(own_task);
            let status = || std::fs::read_to_string(task.join("status")).unwrap();
            while !status().contains("(sleeping)") {
                thread::sleep(Duration::from_millis(1));
            }
            assert_eq!(on_the_helper(own_task), task);
        });
    }

    #[test]
    #[should_panic = "on the helper"]
    fn a_panic_reaches_the_caller() {
        on_another_thread(|| panic!("on the helper"));
    }

    #[test]
    fn each_task_runs_once_even_when_joins_nest() {
        let mut counts = [0; 3];
        let [a, b, c] = &mut counts;
        on_cores(2, 1.0, || {
            (0..50_000).for_each(|_| _ = join(|| join(|| *a += 1, || *b += 1), || *c += 1))
        });
        assert_eq!(counts, [50_000; 3]);
    }
}
