//! A second core for pieces of work that last about a microsecond or more.
//!
//! A thread pool yields to the system while it waits, which costs as much as such a piece. The partner
//! spins instead, and parks only after a long wait. A piece that it has not begun in time is taken back,
//! so a busy machine loses little. Between distant cores a hand-over can cost more than it saves, so long
//! loops time both ways.

#[allow(unsafe_code)]
mod desk;
#[cfg(test)]
#[allow(unsafe_code)]
mod model;

/// What the desk is built on.
mod sync {
    pub use std::hint::spin_loop;
    pub use std::sync::Arc;
    pub use std::sync::atomic::{AtomicBool, AtomicPtr};
    pub use std::thread::{Thread, park, yield_now};

    /// Turns of a waiting loop, about a millisecond's worth, after which a thread lets others run.
    pub const PATIENCE: u32 = 30_000;
}

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use crate::context::Context;
use crate::jobs::lock;
use desk::Client;

/// The least work that is worth passing to another core.
pub const HAND_OVER_SECONDS: f64 = 0.9e-6;
/// Work that is worth passing to any core, however distant.
const SURE_SECONDS: f64 = 1e-5;

thread_local! {
    static CLIENT: RefCell<Option<Client>> = const { RefCell::new(None) };
}

/// Gives [`join`] a partner while `work` runs, if there are `threads` to spare and its multiplications,
/// of about `seconds` each, are long enough.
pub fn on_cores<T>(threads: usize, seconds: f64, work: impl FnOnce() -> T) -> T {
    if threads < 2 || seconds < HAND_OVER_SECONDS {
        return work();
    }
    with_partner(&|| (), work)
}

/// Runs `first` on a second thread, which then becomes the partner of `work`. Returns once both have ended.
pub fn beside<T>(first: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    let (first, unwound) = (Mutex::new(Some(first)), Mutex::new(None));
    let once = || {
        let first = lock(&first).take();
        *lock(&unwound) =
            first.and_then(|first| panic::catch_unwind(AssertUnwindSafe(first)).err());
    };
    let outcome = with_partner(&once, work);
    let unwound = lock(&unwound).take();
    unwound.map_or(outcome, |cause| panic::resume_unwind(cause))
}

fn with_partner<T>(first: &(impl Fn() + Sync), work: impl FnOnce() -> T) -> T {
    let context = &Context::current();
    thread::scope(|scope| {
        let client = Client::open(|desk| {
            let partner = thread::Builder::new().spawn_scoped(scope, move || {
                context.enter(|| {
                    first();
                    desk.serve();
                });
            });
            Some(partner.ok()?.thread().clone())
        });
        // If the system refuses a thread, there is no partner.
        if client.is_none() {
            first();
        }
        let outer = CLIENT.replace(client);
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        // Dropping the client sends its partner home.
        CLIENT.set(outer);
        outcome.unwrap_or_else(|fault| panic::resume_unwind(fault))
    })
}

/// Runs `a` here, and `b` on this thread's partner if it has one that is free.
pub fn join<A, B: Send>(a: impl FnOnce() -> A, b: impl FnOnce() -> B + Send) -> (A, B) {
    let Some(mut client) = CLIENT.take() else {
        return (a(), b());
    };
    let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
    client.share(
        &mut || first = a.take().map(|a| panic::catch_unwind(AssertUnwindSafe(a))),
        &mut || second = b.take().map(|b| panic::catch_unwind(AssertUnwindSafe(b))),
    );
    CLIENT.set(Some(client));
    match first.zip(second).expect("both pieces have run") {
        (Ok(a), Ok(b)) => (a, b),
        (Err(fault), _) | (_, Err(fault)) => panic::resume_unwind(fault),
    }
}

/// Decides, by trying both now and then, whether the strides of one loop use the partner.
pub struct Pace {
    /// Whether the pieces are so long that no trial is needed.
    settled: bool,
    strides: u32,
    /// The latest stride's time with the partner, and without.
    times: [Duration; 2],
}

impl Pace {
    /// For pieces of about `seconds` each.
    pub fn new(seconds: f64) -> Self {
        Self {
            settled: seconds >= SURE_SECONDS,
            strides: 0,
            times: [Duration::ZERO; 2],
        }
    }

    pub fn stride<T>(&mut self, work: impl FnOnce() -> T) -> T {
        if self.settled {
            return work();
        }
        let slower = self.times[0] > self.times[1];
        let alone = match self.strides {
            0 | 1 => false,
            2 => true,
            later => slower != later.is_multiple_of(16),
        };
        let (client, start) = (alone.then(|| CLIENT.take()), Instant::now());
        let outcome = work();
        self.times[usize::from(alone)] = start.elapsed();
        self.strides += 1;
        client.into_iter().for_each(|client| CLIENT.set(client));
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use super::*;

    /// Runs `b` on the partner, since `a` waits for it to begin.
    fn apart<B: Send>(b: impl FnOnce() -> B + Send) -> B {
        on_cores(2, 1.0, || on_the_partner(b))
    }

    fn on_the_partner<B: Send>(b: impl FnOnce() -> B + Send) -> B {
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
    fn the_partner_is_another_thread() {
        assert_ne!(apart(|| thread::current().id()), thread::current().id());
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn an_idle_partner_parks_and_an_offer_wakes_it() {
        let own_task = || std::fs::canonicalize("/proc/thread-self").unwrap();
        on_cores(2, 1.0, || {
            let task = on_the_partner(own_task);
            let status = || std::fs::read_to_string(task.join("status")).unwrap();
            while !status().contains("(sleeping)") {
                thread::sleep(Duration::from_millis(1));
            }
            assert_eq!(on_the_partner(own_task), task);
        });
    }

    #[test]
    #[should_panic = "on the partner"]
    fn a_panic_reaches_the_caller() {
        apart(|| panic!("on the partner"));
    }

    #[test]
    fn each_piece_runs_once_even_when_joins_nest() {
        let mut counts = [0; 3];
        let [a, b, c] = &mut counts;
        on_cores(2, 1.0, || {
            (0..50_000).for_each(|_| _ = join(|| join(|| *a += 1, || *b += 1), || *c += 1))
        });
        assert_eq!(counts, [50_000; 3]);
    }
}
