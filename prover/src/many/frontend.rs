//! What the code that runs many proofs needs from its caller.

use std::sync::Arc;

use crate::{Error, Event, Observer, Options};

/// A command, or a caller of the library.
pub trait Frontend {
    type Fault: From<Error>;

    fn observer(&self) -> Observer;

    /// Runs a `stage` of the work that reports no progress of its own.
    fn during<T>(&self, stage: &str, work: impl FnOnce() -> T) -> T;

    /// Reports that a finished `certificate` could not be written. `Ok` lets the run go on.
    fn unsaved(&self, error: Error, certificate: &[u8]) -> Result<(), Self::Fault>;

    /// Reports a fault that comes too late to be returned.
    fn warn_of(&self, fault: Self::Fault);
}

/// A caller of the library is handed each certificate, so a file that fails costs only a warning.
impl Frontend for Options {
    type Fault = Error;

    fn observer(&self) -> Observer {
        self.observer.clone().unwrap_or_else(|| Arc::new(|_| ()))
    }

    fn during<T>(&self, _: &str, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn unsaved(&self, error: Error, _: &[u8]) -> Result<(), Error> {
        self.warn_of(error);
        Ok(())
    }

    fn warn_of(&self, fault: Error) {
        self.observer()(&Event::Warning(fault.to_string()));
    }
}
