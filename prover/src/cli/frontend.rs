//! A command's part in a run of many proofs: it names each stage, and rescues what cannot be written.

use std::sync::Arc;

use super::failure::Failure;
use super::format::Format;
use super::progress::Progress;
use super::rescue::rescue;
use crate::many::Frontend;
use crate::{Certificate, Error, Observer};

impl Frontend for Arc<Progress> {
    type Fault = Failure;

    fn observer(&self) -> Observer {
        Progress::observer(self)
    }

    fn during<T>(&self, stage: &str, work: impl FnOnce() -> T) -> T {
        Progress::during(self, stage, work)
    }

    fn unsaved(&self, error: Error, bytes: &[u8]) -> Result<(), Failure> {
        Err(match Certificate::from_bytes(bytes) {
            Ok(certificate) => rescue(error.into(), &certificate, Format::Cbor, bytes),
            Err(_) => error.into(),
        })
    }

    fn warn_of(&self, failure: Failure) {
        self.warn(failure.message);
    }
}
