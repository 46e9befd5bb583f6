//! Shares work between cores. With one thread, all of this is the same as doing the work in order.

use std::{panic, sync::Mutex, thread};

use crate::{Claim, Outcome};

/// Checks the claims until one fails. They are taken in order, and each that is taken is checked, so
/// the fault returned is the earliest whatever the number of threads. 0 threads is one for each core.
pub fn in_parallel<'a>(
    claims: impl Iterator<Item = Claim<'a>> + Clone + Send,
    threads: usize,
    check: impl Fn(&Claim) -> Outcome + Sync,
) -> Outcome {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = claims.clone().take(if threads == 0 { cores() } else { threads }).count();
    let (claims, faults) = (Mutex::new(claims), Mutex::new(Vec::new()));
    let next = || faults.lock().unwrap().is_empty().then(|| claims.lock().unwrap().next())?;
    let work = || {
        let fault = std::iter::from_fn(next).find_map(|claim| check(&claim).err());
        faults.lock().unwrap().extend(fault);
    };
    thread::scope(|scope| {
        // If the system has no thread to spare, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work);
        let others = Vec::from_iter((1..threads).flat_map(spawn));
        // Every thread is joined, even if `check` unwinds to cancel.
        let own = panic::catch_unwind(panic::AssertUnwindSafe(work));
        let ended = others.into_iter().map(|other| other.join()).fold(own, Result::and);
        ended.unwrap_or_else(|cause| panic::resume_unwind(cause));
    });
    faults.into_inner().unwrap().into_iter().min_by_key(|fault| fault.step).map_or(Ok(()), Err)
}

/// Defines each name in turn with the [`Products`](crate::Products) `p`, as a product `a * b` or as a
/// sum of small multiples. Two groups in braces may run at once, so neither can use the other's names.
macro_rules! formulas {
    (@names $($name:ident = $value:expr;)*) => { ($($name,)*) };
    (@run $p:expr; $($all:tt)*) => { || { formulas!($p; $($all)*); formulas!(@names $($all)*) } };
    ($p:expr;) => {};
    ($p:expr; { $($a:tt)* } { $($b:tt)* } $($rest:tt)*) => {
        #[allow(unused_variables)]
        let (formulas!(@names $($a)*), formulas!(@names $($b)*)) =
            $p.both(formulas!(@run $p; $($a)*), formulas!(@run $p; $($b)*));
        formulas!($p; $($rest)*);
    };
    ($p:expr; $name:ident = $a:ident * $b:ident; $($rest:tt)*) => {
        let $name = $p.mul(&$a, &$b);
        formulas!($p; $($rest)*);
    };
    ($p:expr; $name:ident = $($(+)? $c:literal * $a:ident)+; $($rest:tt)*) => {
        let $name = $p.sum(&[$(($c, &$a)),+]);
        formulas!($p; $($rest)*);
    };
}
pub(crate) use formulas;
