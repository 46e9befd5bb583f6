//! Proves integers prime, and writes certificates that `ecverify` checks.
//!
//! [`prove`] returns a [`Certificate`], or an [`Error`] that says why there is none. Anyone can
//! check a certificate with the `ecverify` crate, which shares no arithmetic with this one.
//!
//! ```
//! use ecprove::{Certificate, Integer, Options, prove};
//!
//! let n = (Integer::from(1) << 255) - 19;
//! let file = prove(&n, &Options::default())?.to_cbor();
//!
//! let certificate = Certificate::from_bytes(&file)?;
//! ecverify::verify(&certificate, &ecverify::Options::default())?;
//! assert_eq!(certificate.n, n);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A composite number gets the [`Evidence`] against it:
//!
//! ```
//! use ecprove::{Error, Evidence, Options, prove};
//!
//! let refusal = prove(&1001.into(), &Options::default());
//! assert_eq!(refusal, Err(Error::NotPrime(Evidence::Factor(7.into()))));
//! ```
//!
//! [`evaluate`] reads a formula, and gives the [`Hints`] that spare the prover its search for
//! structure. [`Options`] also choose the [`Method`], a [`Checkpoint`] and an [`Observer`].
//!
//! ```
//! use ecprove::{Method, Options, evaluate, prove};
//!
//! let (n, hints) = evaluate("norm(1 + 2*((1 + sqrt(-7))/2)^467)")?;
//! let mut options = Options::default();
//! options.hints = hints;
//! options.method = Method::Cm;
//! assert_eq!(prove(&n, &options)?.steps.len(), 1);
//! # Ok::<(), ecprove::Error>(())
//! ```
//!
//! [`convert`] turns another tool's certificate into one of these.
#![deny(unsafe_code)]

mod algebra;
mod arith;
mod checking;
#[doc(hidden)]
pub mod cli;
mod contents;
mod describe;
mod durable;
mod error;
mod family;
mod formats;
mod input;
mod jobs;
mod lock;
#[doc(hidden)]
pub mod measure;
mod methods;
mod options;

pub use ecprove_schema::Certificate;
pub use error::{Error, Evidence};
pub use formats::{Conversion, ConvertError, Source, convert};
pub use input::evaluate;
#[doc(hidden)]
pub use input::list::read_list;
pub use methods::prove;
pub use options::{Backend, Checkpoint, Event, Hints, Method, Observer, Options, QuadraticHint};
pub use rug::Integer;
