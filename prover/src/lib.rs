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
//! | call | what it does |
//! |---|---|
//! | [`prove_many`] | proves a list of numbers side by side |
//! | [`search`] | finds new primes in a [`Family`], and proves them |
//! | [`verify`] | checks a file of any format, on `ecverify`'s arithmetic or on the fast one |
//! | [`convert`] | turns another tool's certificate into one of these |
//! | [`export`] | writes a certificate for Primo, PARI/GP or Coq |
//! | [`outline`] | tells what a certificate holds |
//!
//! A [`Cancellation`] stops any of them. No call prints, reads a setting from the environment, or
//! leaves a thread or a table behind. [`Error::kind`] tells the failures apart.
#![deny(unsafe_code)]

mod algebra;
mod arith;
mod call;
mod cancellation;
mod checking;
#[doc(hidden)]
pub mod cli;
mod contents;
mod context;
mod describe;
mod durable;
mod error;
mod family;
mod formats;
mod input;
mod jobs;
mod lazy;
mod lock;
mod many;
#[doc(hidden)]
pub mod measure;
mod methods;
mod options;
mod timer;
mod verification;

pub use cancellation::Cancellation;
#[doc(hidden)]
pub use cli::read_list;
pub use ecprove_schema::Certificate;
pub use error::{Error, ErrorKind, Evidence};
pub use family::{Family, Found, Gamma, search};
pub use formats::{
    Conversion, ConvertError, ExportFormat, Outline, OutlinedStep, Source, convert, export, outline,
};
pub use input::{evaluate, evaluate_with};
pub use many::prove_many;
pub use methods::prove;
pub use options::{Backend, Checkpoint, Event, Hints, Method, Observer, Options, QuadraticHint};
pub use rug::Integer;
pub use verification::{Verification, VerifyError, verify};

/// What the Python package shares with the commands. It is no part of the public interface.
#[doc(hidden)]
pub mod shared {
    pub use crate::describe::{digits, methods, shortened};
    pub use crate::durable::write;
}
