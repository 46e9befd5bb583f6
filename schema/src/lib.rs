//! Types and encoding of ecprove primality certificates. Nothing here checks a proof.
//!
//! ```
//! use ecprove_schema::Certificate;
//!
//! let certificate = Certificate { n: 97.into(), steps: vec![], note: None };
//! assert_eq!(Certificate::from_bytes(&certificate.to_cbor())?, certificate);
//! # Ok::<(), ecprove_schema::DecodeError>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod cbor;
mod file;
mod walk;

pub use file::{DecodeError, decode_text};
use rug::Integer;
pub use walk::product;

/// The newest version of the format. [`Certificate::version`] gives the one that is written.
pub const VERSION: u64 = 2;
/// The most bytes in a file.
pub const MAX_FILE_BYTES: usize = 1 << 30;
/// The most bits in any n.
pub const MAX_BITS: u32 = 1 << 25;
/// The largest degree k of a ring.
pub const MAX_DEGREE: usize = 64;
/// The lowest discriminant D.
pub const MIN_DISCRIMINANT: i64 = -10_000;
/// The most primes in the order of a `cm` step.
pub const MAX_CM_PRIMES: usize = 12;
/// The most bytes in a note.
pub const MAX_NOTE_BYTES: usize = 4096;

/// A claimed proof that `n` is prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    /// The number proved.
    pub n: Integer,
    /// The steps, in the order in which the walk meets them.
    pub steps: Vec<Step>,
    /// Free text that nothing checks.
    pub note: Option<String>,
}

/// Proves one number prime, given that the step's own primes q are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Rao's test.
    Cm(Box<Cm>),
    /// Lenstra's finite fields test.
    Field(Field),
    /// A Goldwasser–Kilian step.
    Ecpp(Ecpp),
}

/// A `cm` step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cm {
    /// The discriminant D of the order O.
    pub d: i64,
    /// a, b: Y² = X³ + aX + b.
    pub curve: [Integer; 2],
    /// The Hecke value ψ.
    pub psi: Quadratic,
    /// r: picks the ideal Λ of norm m, where √D ≡ r.
    pub root: Integer,
    /// The ring that the point lies over.
    pub ring: Ring,
    /// The point, its cofactor already cleared.
    pub point: [Element; 2],
    /// The point's order m.
    pub order: Order,
    /// The residue-lift list.
    pub lifts: Vec<Quadratic>,
}

/// A `field` step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// The ring that the element lies in.
    pub ring: Ring,
    /// The element g.
    pub element: Element,
    /// The element's order m.
    pub order: Order,
}

/// An `ecpp` step. Its one prime is q = (n + 1 − trace)/cofactor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ecpp {
    /// The trace of Frobenius.
    pub trace: Integer,
    /// The curve's order divided by q.
    pub cofactor: Integer,
    /// The curve, up to a quadratic twist.
    pub curve: Curve,
    /// Picks both the twist and the point.
    pub x: Integer,
}

/// The curve of an `ecpp` step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Curve {
    /// Stands for a = 3j(1728 − j), b = 2j(1728 − j)².
    J(Integer),
    /// a, b: Y² = X³ + aX + b.
    Coefficients([Integer; 2]),
}

/// The ring (Z/n)\[x\]/(f), with the map σ: x ↦ `sigma`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ring {
    /// The k coefficients of f below its leading x^k.
    pub f: Element,
    /// The image of x.
    pub sigma: Element,
}

/// Exactly k coefficients, constant term first.
pub type Element = Vec<Integer>;

/// Pairs (q, x) that stand for m = ∏ q^x.
pub type Order = Vec<(Integer, u64)>;

/// t, v: the quadratic integer (t + v√D)/2.
pub type Quadratic = [Integer; 2];
