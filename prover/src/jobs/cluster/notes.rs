//! Hands jobs' notes to their handlers on a thread of its own. A handler may wait for the disk, and
//! no rank should wait for that.

use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::Scope;

use crate::jobs::Notes;
use crate::jobs::queue::{AnyJob, Queue};

/// When the handlers are this far behind, the dispatcher waits for them, which bounds its memory.
const MAX_WAITING: usize = 4096;

enum Delivery {
    Note(Notes, Vec<u8>),
    Output(Box<dyn AnyJob>, Result<Vec<u8>, String>),
}

/// Its thread ends once this is dropped and all is delivered.
pub struct NoteThread<'a> {
    queue: &'a Queue,
    deliveries: SyncSender<Delivery>,
}

impl<'a> NoteThread<'a> {
    pub fn start(scope: &'a Scope<'a, '_>, queue: &'a Queue) -> Self {
        let (deliveries, inbox) = sync_channel(MAX_WAITING);
        scope.spawn(move || {
            for delivery in inbox {
                match delivery {
                    Delivery::Note(notes, note) => notes(&note),
                    Delivery::Output(job, output) => {
                        job.finish(output.as_deref().map_err(String::clone));
                        queue.announce();
                    }
                }
            }
        });
        Self { queue, deliveries }
    }

    pub fn note(&self, job: &dyn AnyJob, note: &[u8]) -> Result<(), String> {
        job.notes().map_or(Ok(()), |notes| {
            self.send(Delivery::Note(notes, note.into()))
        })
    }

    /// Gives a job its output: after its notes if it takes any, and otherwise at once.
    pub fn finish(
        &self,
        job: Box<dyn AnyJob>,
        output: Result<&[u8], String>,
    ) -> Result<(), String> {
        if job.notes().is_some() {
            return self.send(Delivery::Output(job, output.map(Vec::from)));
        }
        job.finish(output);
        self.queue.announce();
        Ok(())
    }

    fn send(&self, delivery: Delivery) -> Result<(), String> {
        let sent = self.deliveries.send(delivery);
        sent.map_err(|_| "internal fault: the thread that saves snapshots has ended".into())
    }
}
