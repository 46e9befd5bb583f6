//! The boundary of each public call.

use crate::context::{self, Context, catch_cancellation, check_cancellation};
use crate::{Error, Options, arith, jobs};

/// Runs `work` until it ends or is cancelled, and then frees the tables that it built.
pub fn call<T, E: From<Error>>(
    options: &Options,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    let outcome = Context::of_call(&options.cancellation).enter(|| {
        catch_cancellation(|| {
            check_cancellation();
            arith::require(options.backend)?;
            work()
        })
    });
    if !context::is_entered() {
        arith::free_spare_buffers();
        jobs::free_constants();
    }
    outcome?
}
