//! What a run tells Python. Each message becomes a dictionary.

use std::borrow::Cow;
use std::path::PathBuf;

use ecprove::{Certificate, ConvertError, Error, ErrorKind, Evidence, OutlinedStep, VerifyError};
use pyo3::prelude::*;

use crate::arguments::{Hints, Int};

#[derive(IntoPyObject)]
pub enum Message {
    Progress {
        progress: Progress,
    },
    Warning {
        warning: String,
    },
    Log {
        log: String,
    },
    Item {
        item: Item,
    },
    /// The last message of a run.
    End {
        failure: Option<Failure>,
    },
}

#[derive(IntoPyObject)]
pub struct Progress {
    pub stage: &'static str,
    pub digits_left: u64,
    pub fraction: f64,
    pub seconds_left: Option<f64>,
}

/// A result, or one of many.
#[derive(IntoPyObject)]
pub enum Item {
    Number(Int, Option<Hints>),
    #[pyo3(transparent)]
    Proof(Proof),
    #[pyo3(transparent)]
    Text(String),
    Outline(Vec<Step>, String),
    Outcome(Option<Proof>, Option<Failure>),
    Found {
        proof: Proof,
        gamma: IntOrFormula,
        exponent: u32,
        expression: String,
        file: Option<PathBuf>,
    },
}

#[derive(IntoPyObject)]
pub enum IntOrFormula {
    Int(Int),
    Formula(String),
}

#[derive(IntoPyObject)]
pub struct Proof {
    cbor: Cow<'static, [u8]>,
    n: Int,
    methods: String,
    note: Option<String>,
}

impl From<Certificate> for Proof {
    fn from(certificate: Certificate) -> Self {
        Self {
            cbor: certificate.to_cbor().into(),
            methods: ecprove::shared::methods(&certificate),
            n: Int(certificate.n),
            note: certificate.note,
        }
    }
}

#[derive(IntoPyObject)]
pub struct Step {
    method: &'static str,
    n: Int,
    parent: Option<usize>,
    order: Vec<(Int, u64)>,
    d: Option<i64>,
    k: Option<usize>,
}

impl From<OutlinedStep<'_>> for Step {
    fn from(step: OutlinedStep) -> Self {
        Self {
            method: step.method,
            n: Int(step.n),
            parent: step.parent,
            order: step.order.into_iter().map(|(q, x)| (Int(q), x)).collect(),
            d: step.d,
            k: step.k,
        }
    }
}

/// The name of an exception in `_errors.py`, its message, and its attributes.
#[derive(IntoPyObject)]
pub struct Failure(&'static str, String, Vec<(&'static str, Attribute)>);

#[derive(IntoPyObject)]
enum Attribute {
    Int(Int),
    Text(String),
}

impl Failure {
    pub fn internal(message: String) -> Self {
        Self("InternalError", message, Vec::new())
    }

    fn rejected(message: String, step: Option<usize>, check: &str, reason: &str) -> Self {
        let texts = [("check", check), ("reason", reason)];
        let mut attributes =
            Vec::from(texts.map(|(name, text)| (name, Attribute::Text(text.into()))));
        attributes.extend(step.map(|step| ("step", Attribute::Int(Int(step.into())))));
        Self("Rejected", message, attributes)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let name = match error.kind() {
            ErrorKind::NotPrime => "NotPrime",
            ErrorKind::BadInput => "BadInput",
            ErrorKind::Limit => "LimitExceeded",
            ErrorKind::MissingBackend => "MissingBackend",
            ErrorKind::NotApplicable => "NotApplicable",
            ErrorKind::Checkpoint => "CheckpointError",
            ErrorKind::CheckpointInUse => "CheckpointInUse",
            // Nobody reads the end of a run that is cancelled.
            _ => "InternalError",
        };
        let message = error.to_string();
        let evidence = match error {
            Error::NotPrime(Evidence::Factor(factor)) => Some(("factor", factor)),
            Error::NotPrime(Evidence::Witness(base)) => Some(("witness", base.into())),
            Error::NotPrime(Evidence::LucasWitness(p)) => Some(("lucas_witness", p.into())),
            _ => None,
        };
        let evidence = evidence.map(|(name, value)| (name, Attribute::Int(Int(value))));
        Self(name, message, Vec::from_iter(evidence))
    }
}

impl From<ConvertError> for Failure {
    fn from(error: ConvertError) -> Self {
        let message = error.to_string();
        match error {
            ConvertError::Prover(error) => error.into(),
            _ if error.is_limit() => Self("LimitExceeded", message, Vec::new()),
            _ => Self::rejected(message.clone(), None, "decode", &message),
        }
    }
}

impl From<VerifyError> for Failure {
    fn from(error: VerifyError) -> Self {
        let message = error.to_string();
        match error {
            VerifyError::Prover(error) => error.into(),
            VerifyError::Undecodable(error) => error.into(),
            VerifyError::OtherNumber(_) => {
                Self::rejected(message.clone(), None, "number", &message)
            }
            VerifyError::Rejected(at) => Self::rejected(message, at.step, at.check, at.reason),
            VerifyError::Limit(_) => Self("LimitExceeded", message, Vec::new()),
            _ => Self::internal(message),
        }
    }
}
