//! `ecprove._native`: each call of the library, as a run that sends messages.
//!
//! The Python files beside this crate check the arguments, and turn the messages into results,
//! callbacks and exceptions. `_native.pyi` has the signatures.
#![forbid(unsafe_code)]

#[cfg(not(panic = "unwind"))]
compile_error!("cancellation unwinds, and a panic must not end the interpreter");

mod arguments;
mod calls;
mod mailbox;
mod message;
mod run;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::arguments::Hints;
    #[pymodule_export]
    use crate::calls::{
        convert, digits, evaluate, export, outline, panic, prove, prove_many, search, shortened,
        verify, write,
    };
    #[pymodule_export]
    use crate::run::Run;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
