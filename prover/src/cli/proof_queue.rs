//! Many proofs at once, each on its way to a file of its own.

use std::collections::VecDeque;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Failure;
use super::format::Format;
use super::progress::Progress;
use super::rescue::rescue;
use crate::describe::{counted, digits, shown};
use crate::jobs::{Pool, Priority, Ticket};
use crate::methods::attempt::{Attempt, Outcome, Proof, Task};
use crate::{Certificate, Checkpoint, Error, durable};

/// A longer number gets all the workers, a progress report and a checkpoint.
const MOST_BITS_ON_ONE_WORKER: u32 = 3400;

/// Proves numbers side by side, and hands them back in order, each with its caller's tag.
pub struct ProofQueue<'a, T> {
    pool: &'a Pool,
    progress: &'a Arc<Progress>,
    waiting: VecDeque<Pending<T>>,
}

struct Pending<T> {
    tag: T,
    path: PathBuf,
    existed: bool,
    /// What its job does, in words.
    stage: String,
    ticket: Ticket<Outcome>,
}

/// What became of one number. If there is a proof, it is in the file.
pub struct Finished<T> {
    pub tag: T,
    pub outcome: Result<Proof, Error>,
    /// Whether the file held the proof already.
    pub kept: bool,
}

impl<'a, T> ProofQueue<'a, T> {
    pub fn new(pool: &'a Pool, progress: &'a Arc<Progress>) -> Self {
        Self {
            pool,
            progress,
            waiting: VecDeque::new(),
        }
    }

    /// Starts on a task whose certificate goes to `path`. It has all the workers if it is `alone`.
    pub fn add(&mut self, tag: T, task: Task, path: PathBuf, alone: bool) -> Result<(), Failure> {
        let earlier = match fs::read(&path) {
            Err(fault) if fault.kind() == ErrorKind::NotFound => None,
            read => Some(read.map_err(|fault| Failure::io("read", &path, &fault))?),
        };
        let existed = earlier.is_some();
        let defer = alone || task.n.significant_bits() > MOST_BITS_ON_ONE_WORKER;
        let verb = match (existed, defer) {
            (true, _) => "checking the earlier proof of",
            (false, true) => "testing",
            (false, false) => "proving",
        };
        let stage = format!("{verb} a number of {}", counted(digits(&task.n), "digit"));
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
    pub fn take(&mut self) -> Result<Option<Finished<T>>, Failure> {
        let Some(oldest) = self.waiting.pop_front() else {
            return Ok(None);
        };
        let mut checkpoint = None;
        let (outcome, kept) = match self.progress.during(&oldest.stage, || oldest.ticket.wait()) {
            Outcome::Kept(proof) => (Ok(proof), true),
            Outcome::Settled(outcome) => (outcome, false),
            Outcome::Deferred(mut task) => {
                task.options.checkpoint =
                    Checkpoint::IfLong(oldest.path.with_extension("checkpoint"));
                task.options.observer = Some(self.progress.observer());
                let proved = self
                    .progress
                    .during("preparing the proof", || task.prove_on(self.pool));
                let proved = proved.map(|(proof, held)| {
                    checkpoint = Some(held);
                    proof
                });
                (proved, false)
            }
        };
        if !kept && let Ok(proof) = &outcome {
            self.save(&oldest.path, oldest.existed, &proof.bytes)?;
            if let Some(checkpoint) = checkpoint {
                checkpoint.clear_away();
            }
        }
        let tag = oldest.tag;
        Ok(Some(Finished { tag, outcome, kept }))
    }

    fn save(&self, path: &Path, existed: bool, bytes: &[u8]) -> Result<(), Failure> {
        if existed {
            self.progress.warn(format_args!(
                "{} is not a proof of its number: replacing it",
                shown(path)
            ));
        }
        durable::write(path, bytes).map_err(|fault| {
            let failure = Failure::io("write", path, &fault);
            match Certificate::from_bytes(bytes) {
                Ok(certificate) => rescue(failure, &certificate, Format::Cbor, bytes),
                Err(_) => failure,
            }
        })
    }
}

/// A command that a fault ends early still saves the proofs that are finished.
impl<T> Drop for ProofQueue<'_, T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        for pending in std::mem::take(&mut self.waiting) {
            if pending.ticket.is_ready()
                && let Outcome::Settled(Ok(proof)) = pending.ticket.wait()
                && let Err(failure) = self.save(&pending.path, pending.existed, &proof.bytes)
            {
                self.progress.warn(failure.message);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn a_proof_that_is_finished_is_saved_though_nobody_takes_it() {
        let (home, pool) = (tempfile::tempdir().unwrap(), Pool::inline());
        let progress = Progress::new(true, "proving");
        let mut queue = ProofQueue::new(&pool, &progress);
        let path = |n: u32| home.path().join(n.to_string());
        for n in [97, 101] {
            let task = Task {
                n: n.into(),
                options: Options::default(),
                found: false,
            };
            queue.add((), task, path(n), false).unwrap();
        }
        // The pool runs its jobs in order, while this waits for the last.
        queue.waiting.pop_back().unwrap().ticket.wait();
        drop(queue);
        let saved = Certificate::from_bytes(&fs::read(path(97)).unwrap()).unwrap();
        assert_eq!(saved.n, 97);
    }
}
