//! The flag by which a caller stops a call.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The number of live flags that are set. While it is zero, a check for cancellation is one load.
static CANCELLED: AtomicUsize = AtomicUsize::new(0);

/// Stops each call whose [`Options`](crate::Options) hold it or a clone of it.
///
/// The call joins its threads, leaves its checkpoint to be resumed, and returns
/// [`Error::Cancelled`](crate::Error::Cancelled). That takes under a second. But GMP is not
/// interrupted within a gcd or an inversion, which on a number of a million digits takes longer.
///
/// Cancellation unwinds the stack, so it does nothing in a program built with `panic = "abort"`.
///
/// ```
/// use ecprove::{Error, Options, evaluate, prove};
///
/// let (n, options) = (evaluate("10^2000 + 4561")?.0, Options::default());
/// let cancellation = options.cancellation.clone();
/// std::thread::spawn(move || cancellation.cancel());
/// assert_eq!(prove(&n, &options), Err(Error::Cancelled));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cancellation(Arc<Flag>);

#[derive(Debug, Default)]
struct Flag(AtomicBool);

impl Cancellation {
    /// Asks the calls to stop, and returns at once. It cannot be undone.
    pub fn cancel(&self) {
        if !self.0.0.swap(true, Relaxed) {
            CANCELLED.fetch_add(1, Relaxed);
        }
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.0.load(Relaxed)
    }
}

impl Drop for Flag {
    fn drop(&mut self) {
        if *self.0.get_mut() {
            CANCELLED.fetch_sub(1, Relaxed);
        }
    }
}

/// Whether any call in this process may have been cancelled.
#[inline(always)]
pub fn is_any_cancelled() -> bool {
    CANCELLED.load(Relaxed) != 0
}
