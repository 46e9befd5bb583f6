//! The queue of running proofs, whose results go to the caller and perhaps to files.

use std::collections::VecDeque;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::frontend::Frontend;
use crate::context::check_cancellation;
use crate::describe::{counted, digits, shown};
use crate::jobs::{Pool, Priority, Ticket};
use crate::methods::attempt::{Attempt, Outcome, Proof, Task};
use crate::{Checkpoint, Error, Event, durable};

/// A longer number gets all the workers, a progress report and a checkpoint.
const MAX_BITS_ON_ONE_WORKER: u32 = 3400;

/// Proves numbers in parallel, and returns them in order, each with its caller's tag.
pub struct ProofQueue<'a, T, F: Frontend> {
    pool: &'a Pool,
    frontend: &'a F,
    /// The directory of the certificates. A long proof has a checkpoint of the same kind within it.
    checkpoint: Checkpoint,
    waiting: VecDeque<Pending<T>>,
}

struct Pending<T> {
    tag: T,
    path: Option<PathBuf>,
    existed: bool,
    /// What its job does, in words.
    stage: String,
    ticket: Ticket<Outcome>,
}

/// What became of one number.
pub struct Finished<T> {
    pub tag: T,
    pub outcome: Result<Proof, Error>,
    /// The file that holds the proof.
    pub file: Option<PathBuf>,
    /// Whether it held the proof already.
    pub kept: bool,
}

impl<'a, T, F: Frontend> ProofQueue<'a, T, F> {
    pub fn new(pool: &'a Pool, frontend: &'a F, checkpoint: Checkpoint) -> Self {
        Self {
            pool,
            frontend,
            checkpoint,
            waiting: VecDeque::new(),
        }
    }

    /// Starts a task whose file has this `name`. It gets all the workers if it is `alone`.
    pub fn add(&mut self, tag: T, mut task: Task, name: &str, alone: bool) -> Result<(), Error> {
        let path = self.checkpoint.directory().map(|home| home.join(name));
        let earlier = match path.as_ref().map(|path| (path, fs::read(path))) {
            Some((path, Err(fault))) if fault.kind() != ErrorKind::NotFound => {
                return Err(Error::file("read", path, &fault));
            }
            read => read.and_then(|(_, bytes)| bytes.ok()),
        };
        let existed = earlier.is_some();
        let defer = alone || task.n.significant_bits() > MAX_BITS_ON_ONE_WORKER;
        let verb = match (existed, defer) {
            (true, _) => "checking the earlier proof of",
            (false, true) => "testing",
            (false, false) => "proving",
        };
        let stage = format!("{verb} a number of {}", counted(digits(&task.n), "digit"));
        (task.options.checkpoint, task.options.observer) = (Checkpoint::Never, None);
        let attempt = Attempt {
            task,
            earlier,
            defer,
        };
        let ticket = self.pool.submit(attempt, Priority::Now);
        self.waiting.push_back(Pending {
            tag,
            path,
            existed,
            stage,
            ticket,
        });
        Ok(())
    }

    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// Whether the oldest task is done, or there are enough behind it to keep the workers busy.
    pub fn is_due(&self) -> bool {
        let ready = |oldest: &Pending<T>| oldest.ticket.is_ready();
        self.waiting() >= 8 * self.pool.workers() || self.waiting.front().is_some_and(ready)
    }

    /// Waits for the oldest task, if there is one, and saves its certificate.
    pub fn take(&mut self) -> Result<Option<Finished<T>>, F::Fault> {
        check_cancellation();
        let Some(oldest) = self.waiting.pop_front() else {
            return Ok(None);
        };
        let (frontend, mut checkpoint) = (self.frontend, None);
        let (outcome, kept) = match frontend.during(&oldest.stage, || oldest.ticket.wait()) {
            Outcome::Kept(proof) => (Ok(proof), true),
            Outcome::Settled(outcome) => (outcome, false),
            Outcome::Deferred(mut task) => {
                task.options.checkpoint = self.checkpoint_beside(oldest.path.as_deref());
                task.options.observer = Some(frontend.observer());
                let proved = frontend.during("preparing the proof", || task.prove_on(self.pool));
                let proved = proved.map(|(proof, held)| {
                    checkpoint = Some(held);
                    proof
                });
                (proved, false)
            }
        };
        let file = match (&outcome, oldest.path) {
            (Ok(proof), Some(path)) if kept || self.save(&path, oldest.existed, proof)? => {
                checkpoint.into_iter().for_each(|held| held.clear_away());
                Some(path)
            }
            _ => None,
        };
        Ok(Some(Finished {
            tag: oldest.tag,
            outcome,
            file,
            kept,
        }))
    }

    fn checkpoint_beside(&self, certificate: Option<&Path>) -> Checkpoint {
        let directory = certificate.map(|path| path.with_extension("checkpoint"));
        directory.map_or(Checkpoint::Never, |directory| match self.checkpoint {
            Checkpoint::In(_) => Checkpoint::In(directory),
            _ => Checkpoint::IfLong(directory),
        })
    }

    /// Whether the file could be written.
    fn save(&self, path: &Path, existed: bool, proof: &Proof) -> Result<bool, F::Fault> {
        if existed {
            let warning = format!("{} is not a proof of its number: replacing it", shown(path));
            self.frontend.observer()(&Event::Warning(warning));
        }
        let Err(fault) = durable::write(path, &proof.bytes) else {
            return Ok(true);
        };
        let error = Error::file("write", path, &fault);
        self.frontend.unsaved(error, &proof.bytes).map(|()| false)
    }
}

/// A run that ends early still saves the proofs that are finished.
impl<T, F: Frontend> Drop for ProofQueue<'_, T, F> {
    fn drop(&mut self) {
        for pending in std::mem::take(&mut self.waiting) {
            if let Some(path) = &pending.path
                && let Some(Outcome::Settled(Ok(proof))) = pending.ticket.finished()
                && let Err(fault) = self.save(path, pending.existed, &proof)
            {
                self.frontend.warn_of(fault);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Certificate, Options};

    #[test]
    fn a_proof_that_is_finished_is_saved_though_nobody_takes_it() {
        let (home, pool) = (tempfile::tempdir().unwrap(), Pool::inline());
        let options = Options::default();
        let mut queue = ProofQueue::new(&pool, &options, Checkpoint::In(home.path().into()));
        for n in [97, 101] {
            let task = Task {
                n: n.into(),
                options: Options::default(),
                found: false,
            };
            queue.add((), task, &n.to_string(), false).unwrap();
        }
        // The pool runs its jobs in order, while this waits for the last.
        queue.waiting.pop_back().unwrap().ticket.wait();
        drop(queue);
        let saved = Certificate::from_bytes(&fs::read(home.path().join("97")).unwrap()).unwrap();
        assert_eq!(saved.n, 97);
    }
}
