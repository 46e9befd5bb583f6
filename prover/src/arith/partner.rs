//! A second core for pieces of work that last a microsecond or more.
//!
//! A thread pool yields to the system while it waits, which costs as much as such a piece. The partner
//! spins instead. A piece that it has not begun in time is taken back, so a busy machine loses little.
//! Between distant cores a hand-over can cost more than it saves, so long loops time both ways.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::thread;
use std::time::{Duration, Instant};

/// The least work that is worth passing to another core.
pub const HAND_OVER_SECONDS: f64 = 1.5e-6;
/// Turns of a waiting loop, about a millisecond's worth, after which a thread lets others run.
const PATIENCE: u32 = 30_000;

type Piece<'a> = &'a mut (dyn FnMut() + Send);

/// Marks a piece that the partner has begun.
const BEGUN: *mut () = ptr::without_provenance_mut(1);

#[derive(Default)]
#[repr(align(128))]
struct Desk {
    /// Null, [`BEGUN`], or the address of a [`Piece`] on offer.
    piece: AtomicPtr<()>,
    closed: AtomicBool,
}

thread_local! {
    static DESK: RefCell<Option<Arc<Desk>>> = const { RefCell::new(None) };
}

/// Gives [`join`] a partner while `work` runs, if there are `threads` to spare and its multiplications,
/// of about `seconds` each, are long enough.
pub fn on_cores<T>(threads: usize, seconds: f64, work: impl FnOnce() -> T) -> T {
    if threads < 2 || seconds < HAND_OVER_SECONDS {
        return work();
    }
    let desk = Arc::new(Desk::default());
    thread::scope(|scope| {
        // If the system refuses a thread, every piece is taken back.
        let _ = thread::Builder::new().spawn_scoped(scope, || desk.serve());
        let outer = DESK.replace(Some(Arc::clone(&desk)));
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        DESK.set(outer);
        desk.closed.store(true, Relaxed);
        outcome.unwrap_or_else(|fault| panic::resume_unwind(fault))
    })
}

/// Runs `a` here, and `b` on this thread's partner if it has one that is free.
pub fn join<A, B: Send>(a: impl FnOnce() -> A, b: impl FnOnce() -> B + Send) -> (A, B) {
    let Some(desk) = DESK.take() else {
        return (a(), b());
    };
    let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
    desk.share(
        &mut || first = a.take().map(|a| panic::catch_unwind(AssertUnwindSafe(a))),
        &mut || second = b.take().map(|b| panic::catch_unwind(AssertUnwindSafe(b))),
    );
    DESK.set(Some(desk));
    match first.zip(second).expect("both pieces have run") {
        (Ok(a), Ok(b)) => (a, b),
        (Err(fault), _) | (_, Err(fault)) => panic::resume_unwind(fault),
    }
}

/// Decides, by trying both now and then, whether the strides of one loop use the partner.
#[derive(Default)]
pub struct Pace {
    strides: u32,
    /// The latest stride's time with the partner, and without.
    times: [Duration; 2],
}

impl Pace {
    pub fn stride<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let slower = self.times[0] > self.times[1];
        let alone = match self.strides {
            0 | 1 => false,
            2 => true,
            later => slower != later.is_multiple_of(16),
        };
        let (desk, start) = (alone.then(|| DESK.take()), Instant::now());
        let outcome = work();
        self.times[usize::from(alone)] = start.elapsed();
        self.strides += 1;
        desk.into_iter().for_each(|desk| DESK.set(desk));
        outcome
    }
}

impl Desk {
    /// Returns once both have run. Neither may unwind.
    fn share(&self, own: &mut dyn FnMut(), mut other: Piece) {
        let offer = (&raw mut other).cast();
        self.piece.store(offer, Release);
        own();
        if self.piece.load(Relaxed) == offer
            && self
                .piece
                .compare_exchange(offer, ptr::null_mut(), Relaxed, Relaxed)
                .is_ok()
        {
            return other();
        }
        let mut turns = 0..PATIENCE;
        while !self.piece.load(Acquire).is_null() {
            turns
                .next()
                .map_or_else(thread::yield_now, |_| std::hint::spin_loop());
        }
    }

    fn serve(&self) {
        let mut turns = 0..PATIENCE;
        while !self.closed.load(Relaxed) {
            let offer = self.piece.load(Relaxed);
            if !offer.is_null()
                && self
                    .piece
                    .compare_exchange(offer, BEGUN, Acquire, Relaxed)
                    .is_ok()
            {
                // SAFETY: the exchange succeeded, so `share` is still inside the call that offered this
                // address. It leaves the piece alone, and keeps it alive, until it reads the null below.
                unsafe { (*offer.cast::<Piece>())() };
                self.piece.store(ptr::null_mut(), Release);
                turns = 0..PATIENCE;
            } else if turns.next().is_some() {
                std::hint::spin_loop();
            } else {
                thread::sleep(Duration::from_micros(200));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs `b` on the partner, since `a` waits for it to begin.
    fn apart<B: Send>(b: impl FnOnce() -> B + Send) -> B {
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
        on_cores(2, 1.0, || join(wait, signal).1)
    }

    #[test]
    fn the_partner_is_another_thread() {
        assert_ne!(apart(|| thread::current().id()), thread::current().id());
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
