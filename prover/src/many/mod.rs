//! Many proofs at once.

mod frontend;
mod queue;

use std::ops::ControlFlow;

use rug::Integer;

use crate::call::call;
use crate::describe::fingerprint;
use crate::jobs::Pool;
use crate::methods::attempt::Task;
use crate::{Certificate, Error, Hints, Options, durable};
pub use frontend::Frontend;
pub use queue::{Finished, ProofQueue};

/// Proves numbers in parallel, and passes their outcomes to `each` in order, until it breaks.
///
/// The iterator is read a little ahead of the outcomes. Each number has its own hints, in place of
/// `options.hints`. A short number gets one thread. A long one gets them all, and reports its
/// progress. With a checkpoint, each certificate is saved in that directory under the name that
/// `ecprove batch` gives it, and one that is there already is verified and used.
///
/// ```
/// use std::ops::ControlFlow;
/// use ecprove::{Hints, Options, prove_many};
///
/// let (numbers, mut primes) = ((90..110).map(|n| (n.into(), Hints::default())), Vec::new());
/// prove_many(numbers, &Options::default(), |n, outcome| {
///     primes.extend(outcome.is_ok().then_some(n));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(primes, [97, 101, 103, 107, 109]);
/// # Ok::<(), ecprove::Error>(())
/// ```
///
/// # Errors
///
/// Only what stops the whole list: cancellation, a missing back end, or a directory that cannot be used.
pub fn prove_many(
    numbers: impl IntoIterator<Item = (Integer, Hints)>,
    options: &Options,
    mut each: impl FnMut(Integer, Result<Certificate, Error>) -> ControlFlow<()>,
) -> Result<(), Error> {
    call(options, || {
        let directory = options.checkpoint.directory();
        directory.map_or(Ok(()), durable::prepare_directory)?;
        let (pool, numbers) = (Pool::threads(options.threads), numbers.into_iter());
        let alone = (numbers.size_hint().1).is_some_and(|count| count < pool.workers());
        let mut queue = ProofQueue::new(&pool, options, options.checkpoint.clone());
        let mut numbers = numbers.fuse();
        loop {
            let next = (!queue.is_due()).then(|| numbers.next()).flatten();
            if let Some((n, hints)) = next {
                let name = directory.map_or_else(String::new, |_| certificate_name(&n));
                let options = Options {
                    hints,
                    ..options.clone()
                };
                let (tag, found) = (n.clone(), false);
                queue.add(tag, Task { n, options, found }, &name, alone)?;
            } else if let Some(Finished { tag, outcome, .. }) = queue.take()? {
                if each(tag, outcome.and_then(|proof| proof.certificate())).is_break() {
                    return Ok(());
                }
            } else {
                return Ok(());
            }
        }
    })
}

/// The file name of the certificate of one number in a list.
pub fn certificate_name(n: &Integer) -> String {
    format!("prime-{}.cbor", fingerprint(n))
}
