//! Numbers as people write them: one at a time, in lists, and in files of parameters.
//!
//! A form is chosen only if it accounts for every line, and a text with two plausible readings is
//! refused, with both named. docs/input.md has the rules.

mod comment;
mod entry;
pub mod expression;
mod fault;
mod grammar;
mod groups;
mod headings;
mod lines;
pub mod list;
mod parameters;
mod reading;
mod text;
mod unread;
mod wrapping;

use rug::Integer;

use crate::call::call;
use crate::describe::sized;
use crate::{Error, Event, Hints, Options};
pub use reading::{Reading, value};
pub use unread::text_of;

/// The number that `text` stands for, and what its form shows of its structure.
///
/// This reads all that `ecprove N` does: digits as people paste them, expressions, and the prime in
/// a file of parameters.
///
/// ```
/// let (n, hints) = ecprove::evaluate("norm(1 + 2*((1 + sqrt(-7))/2)^9)")?;
/// assert_eq!(n, 2039);
/// assert_eq!(hints.discriminants, [-7]);
///
/// assert_eq!(ecprove::evaluate("N = 1,000,003;")?.0, 1_000_003);
/// assert!(ecprove::evaluate("7/2").is_err());
/// # Ok::<(), ecprove::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::BadInput`], with the column at fault, if the text is malformed or ambiguous, if a
/// division is not exact, or if the value has more than 2^25 bits.
pub fn evaluate(text: &str) -> Result<(Integer, Hints), Error> {
    evaluate_with(text, &Options::default())
}

/// [`evaluate`], which `options` can cancel: `nextprime(10^5000)` takes many seconds.
///
/// The observer gets an [`Event::Warning`] where the text may not mean what its writer thinks, as
/// when digits look rounded or `F` is read as Fibonacci's.
pub fn evaluate_with(text: &str, options: &Options) -> Result<(Integer, Hints), Error> {
    call(options, || {
        let reading = Reading::new(text)?;
        if let Some(observer) = &options.observer {
            let Reading { n, naming, .. } = &reading;
            let named = (!naming.is_empty()).then(|| format!("the number is {}{naming}", sized(n)));
            let doubts = [reading.remark.clone(), reading.warning.clone(), named];
            let warnings = doubts.into_iter().flatten().map(Event::Warning);
            warnings.for_each(|warning| observer(&warning));
        }
        Ok(reading.with_hints())
    })
}
