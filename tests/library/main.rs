//! The library's calls as a whole: cancellation, the kinds of failure, and the source's layers.

mod calls;
mod cancellation;
mod source;

use ecprove::{Integer, evaluate};

const J: &str = "(1+sqrt(-7))/2";

fn number(formula: &str) -> Integer {
    evaluate(formula).unwrap().0
}
