//! What the threads of one call share: its cancellation, and its tables.
//!
//! Each thread keeps its context in a thread-local variable, so the arithmetic needs no argument
//! for it. Loops call [`check_cancellation`], which unwinds to the [`catch_cancellation`] at the
//! call's boundary. So a cancelled computation has no result that could be mistaken for a verdict.
//!
//! No lock is shared between calls. A process may therefore fork while another of its threads proves.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, OnceLock};

use rug::Integer;

use crate::cancellation::{Cancellation, is_any_cancelled};
use crate::error::Error;

/// The product of the primes in each range that has been asked for.
pub type Primorials = Mutex<HashMap<Range<u64>, Arc<OnceLock<Arc<Integer>>>>>;

#[derive(Clone, Default)]
pub struct Context {
    /// The flags of this call, and of the calls that it is nested in.
    cancellations: Arc<[Cancellation]>,
    /// Whether a caller of the library may cancel it. The commands only end their process.
    has_caller: bool,
    pub primorials: Arc<Primorials>,
}

thread_local! {
    static CURRENT: RefCell<Option<Context>> = const { RefCell::new(None) };
}

/// The payload with which a cancelled thread unwinds.
struct Cancelled;

/// Puts a thread back in the context that it came from.
struct Outer(Option<Context>);

impl Drop for Outer {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

impl Context {
    /// This thread's context, or a new one if the thread is in no call.
    pub fn current() -> Self {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// The context of a call that the caller's `cancellation` stops. The call may be nested in
    /// another.
    pub fn of_call(cancellation: &Cancellation) -> Self {
        Self {
            has_caller: true,
            ..Self::current().with(cancellation)
        }
    }

    /// The same context, but stopped by `cancellation` too.
    pub fn with(self, cancellation: &Cancellation) -> Self {
        let all = self.cancellations.iter().chain([cancellation]);
        Self {
            cancellations: all.cloned().collect(),
            ..self
        }
    }

    /// Runs `work` on this thread, in this context.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        let _outer = Outer(CURRENT.replace(Some(self.clone())));
        work()
    }

    /// Unwinds if this context has been cancelled. It works on a thread that has not entered the
    /// context.
    pub fn check_cancellation(&self) {
        if cfg!(panic = "unwind") && self.cancellations.iter().any(Cancellation::is_cancelled) {
            // Unlike `panic!`, this prints nothing.
            panic::resume_unwind(Box::new(Cancelled));
        }
    }
}

/// Whether this thread is in a call.
pub fn is_entered() -> bool {
    CURRENT.with_borrow(Option::is_some)
}

/// Whether this thread should avoid long operations that cannot be cancelled, even at some cost.
pub fn is_cancellable() -> bool {
    CURRENT.with_borrow(|current| current.as_ref().is_some_and(|context| context.has_caller))
}

/// Unwinds if this thread's call has been cancelled. It is cheap enough for every product.
#[inline(always)]
pub fn check_cancellation() {
    #[cold]
    fn check_own() {
        CURRENT.with_borrow(|current| current.iter().for_each(Context::check_cancellation));
    }
    if is_any_cancelled() {
        check_own();
    }
}

/// The result of `work`, unless it is cancelled. A panic passes through.
pub fn catch_cancellation<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|cause| match cause.is::<Cancelled>() {
        true => Error::Cancelled,
        false => panic::resume_unwind(cause),
    })
}
