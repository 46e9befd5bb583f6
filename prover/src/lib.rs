//! Proves integers prime, and writes certificates that `ecverify` checks.
#![deny(unsafe_code)]
#![allow(dead_code, unused_imports)]

mod algebra;
mod arith;
#[doc(hidden)]
pub mod cli;
mod durable;
mod error;
mod front;
mod jobs;
mod methods;
mod options;

#[doc(hidden)]
pub use arith::measure;
pub use ecprove_schema::Certificate;
pub use error::{Error, Evidence};
pub use front::evaluate;
pub use front::foreign::{Conversion, ConvertError, Source, convert};
pub use methods::prove;
pub use options::{Backend, Checkpoint, Event, Hints, Method, Observer, Options, QuadraticHint};
pub use rug::Integer;
