//! The proof of one number among many, as a job.

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::describe::methods;
use crate::jobs::{Job, Pool};
use crate::methods::proof::{HeldCheckpoint, prove_holding};
use crate::methods::screening;
use crate::{Certificate, Error, Method, Options, checking};

/// A number to prove, and how.
#[derive(Clone, Serialize, Deserialize)]
pub struct Task {
    pub n: Integer,
    pub options: Options,
    /// Whether a family search found it. If so, it has passed a Fermat test already, and its method
    /// is only a preference.
    pub found: bool,
}

/// An encoded certificate.
#[derive(Serialize, Deserialize)]
pub struct Proof {
    pub bytes: Vec<u8>,
    /// As [`methods`] names them.
    pub methods: String,
}

impl Proof {
    pub fn certificate(&self) -> Result<Certificate, Error> {
        Certificate::from_bytes(&self.bytes)
            .map_err(|fault| Error::Internal(format!("a certificate does not decode: {fault}")))
    }
}

impl Task {
    pub fn prove_on(mut self, pool: &Pool) -> Result<(Proof, HeldCheckpoint), Error> {
        let (certificate, checkpoint) = match prove_holding(pool, &self.n, &self.options) {
            Err(Error::NotApplicable(_)) if self.found => {
                self.options.method = Method::Auto;
                prove_holding(pool, &self.n, &self.options)?
            }
            outcome => outcome?,
        };
        let proof = Proof {
            bytes: certificate.to_cbor(),
            methods: methods(&certificate),
        };
        Ok((proof, checkpoint))
    }

    /// The proof in `bytes`, if it verifies and is of this number.
    fn check(&self, bytes: Vec<u8>) -> Option<Proof> {
        let certificate = Certificate::from_bytes(&bytes).ok()?;
        let mut options = ecverify::Options::default();
        options.threads = 1;
        let holds = certificate.n == self.n
            && checking::verify(&certificate, self.options.backend, &options).is_ok();
        let methods = methods(&certificate);
        holds.then_some(Proof { bytes, methods })
    }
}

/// Proves or refutes a task on one worker, unless its proof is to be left to the whole pool.
#[derive(Serialize, Deserialize)]
pub struct Attempt {
    pub task: Task,
    /// What an earlier run left as its certificate.
    pub earlier: Option<Vec<u8>>,
    /// Whether to leave the proof itself to the whole pool.
    pub defer: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    /// The earlier certificate holds.
    Kept(Proof),
    Settled(Result<Proof, Error>),
    Deferred(Box<Task>),
}

impl Job for Attempt {
    const KIND: &'static str = "attempt";
    type Output = Outcome;

    fn run(self) -> Outcome {
        let mut task = self.task;
        if let Some(proof) = self.earlier.and_then(|bytes| task.check(bytes)) {
            return Outcome::Kept(proof);
        }
        if !self.defer {
            task.options.threads = 1;
            return Outcome::Settled(task.prove_on(&Pool::inline()).map(|(proof, _)| proof));
        }
        if !task.found
            && let Err(evidence) = screening::first_tests(&task.n, &task.options)
        {
            return Outcome::Settled(Err(Error::NotPrime(evidence)));
        }
        Outcome::Deferred(Box::new(task))
    }
}
