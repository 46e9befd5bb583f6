//! A call of the library on a thread of its own.
//!
//! That thread never touches Python. So callbacks and signal handlers run on the caller's thread, and
//! to join it cannot wait for the GIL.

use std::panic::{self, AssertUnwindSafe};
use std::process;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use ecprove::{Cancellation, Options};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::mailbox::Mailbox;
use crate::message::{Failure, Item, Message};

/// That of a main thread, on which the commands run.
const STACK: usize = 8 << 20;

/// A call's work. It returns its one item, or hands many to the mailbox.
pub trait Work:
    FnOnce(Options, &Mailbox) -> Result<Option<Item>, Failure> + Send + 'static
{
}

impl<F: FnOnce(Options, &Mailbox) -> Result<Option<Item>, Failure> + Send + 'static> Work for F {}

#[pyclass(frozen, module = "ecprove._native")]
pub struct Run {
    mailbox: Arc<Mailbox>,
    cancellation: Cancellation,
    thread: Mutex<Option<JoinHandle<()>>>,
    /// The process that has the thread. A forked child must touch neither that nor the locks.
    process: u32,
}

impl Run {
    pub fn start(options: Options, work: impl Work) -> PyResult<Self> {
        let (mut run, task) = Self::prepare(options, work);
        run.thread = Some(thread::Builder::new().stack_size(STACK).spawn(task)?).into();
        Ok(run)
    }

    /// Does work that is over too soon to need a thread. It must hand nothing over.
    pub fn complete(py: Python, options: Options, work: impl Work) -> Self {
        let (run, task) = Self::prepare(options, work);
        py.detach(task);
        run
    }

    fn prepare(mut options: Options, work: impl Work) -> (Self, impl FnOnce() + Send) {
        let run = Self {
            mailbox: Arc::default(),
            cancellation: options.cancellation.clone(),
            thread: Mutex::default(),
            process: process::id(),
        };
        let (mailbox, observed) = (Arc::clone(&run.mailbox), Arc::clone(&run.mailbox));
        options.observer = Some(Arc::new(move |event| observed.observe(event)));
        let task = move || {
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(options, &mailbox)));
            let outcome = outcome.unwrap_or_else(|cause| {
                let text = cause.downcast_ref::<String>().map(String::as_str);
                let text = text.or(cause.downcast_ref::<&str>().copied());
                let text = text.unwrap_or("a panic");
                Err(Failure::internal(format!("internal fault: {text}")))
            });
            let posted = outcome.map(|item| item.map(|item| mailbox.post(Message::Item { item })));
            let failure = posted.err();
            mailbox.post(Message::End { failure });
        };
        (run, task)
    }

    fn join(&self) {
        let thread = self.thread.try_lock().ok().and_then(|mut it| it.take());
        match thread {
            Some(thread) if self.process != process::id() => std::mem::forget(thread),
            Some(thread) => {
                if !thread.is_finished() {
                    self.cancellation.cancel();
                }
                self.mailbox.close();
                // It catches its own panics.
                let _ = thread.join();
            }
            None => {}
        }
    }
}

#[pymethods]
impl Run {
    /// The messages that have come, after a short wait for some.
    fn receive(&self, py: Python) -> PyResult<Vec<Message>> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err(
                "this call began before the fork, and runs in the parent process: make it again here",
            ));
        }
        Ok(py.detach(|| self.mailbox.collect()))
    }

    /// Cancels the work, and waits until its threads have ended.
    fn stop(&self, py: Python) {
        py.detach(|| self.join());
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.join();
    }
}
