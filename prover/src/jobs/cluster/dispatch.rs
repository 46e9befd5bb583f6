//! Rank 0's half of the exchange: which job goes to which rank, and when.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::link::{LONGEST_MESSAGE, Link};
use super::nap;
use super::report::{Report, thread_time};
use super::worker::{Header, STOP};
use crate::jobs::kind::bad_message;
use crate::jobs::queue::{Priority, Queue, Task};

/// The longest that a finished job goes unnoticed.
const LONGEST_NAP: Duration = Duration::from_millis(2);

/// The least time for which a job waits for a rank that has its cache.
const LEAST_PATIENCE: Duration = Duration::from_millis(50);

/// Serves a queue with the other ranks of a link.
pub struct Dispatcher<'a, L> {
    link: &'a L,
    queue: &'a Queue,
    idle: BTreeSet<usize>,
    /// What each rank is running.
    running: Vec<Option<Box<dyn Task>>>,
    /// Tasks whose own ranks were busy, each with the time at which it was first passed over.
    held: Vec<(Box<dyn Task>, Instant)>,
    /// When a job last left or came back.
    last_event: Instant,
    report: Report,
}

impl<'a, L: Link> Dispatcher<'a, L> {
    pub fn new(link: &'a L, queue: &'a Queue) -> Self {
        Self {
            link,
            queue,
            idle: (1..link.ranks()).collect(),
            running: (0..link.ranks()).map(|_| None).collect(),
            held: Vec::new(),
            last_event: Instant::now(),
            report: Report::new(link.ranks() - 1),
        }
    }

    fn workers(&self) -> usize {
        self.running.len() - 1
    }

    /// Runs jobs until the queue is closed, then ends the workers.
    pub fn serve(mut self) -> Report {
        let start = thread_time();
        loop {
            let epoch = self.queue.epoch();
            let closed = self.queue.is_closed();
            while let Some((rank, reply)) = self.link.poll() {
                self.accept(rank, &reply);
            }
            if !closed {
                self.assign();
            }
            let limit = match self.idle.len() == self.workers() {
                true if closed => break,
                true => Duration::MAX,
                false => nap(self.last_event.elapsed(), LONGEST_NAP),
            };
            self.queue.await_change_for(epoch, limit);
        }
        for &rank in &self.idle {
            self.link.send(rank, STOP);
        }
        self.report.dispatch = thread_time() - start;
        self.report
    }

    /// Gives work to idle ranks: held tasks first, since they were first in the queue.
    fn assign(&mut self) {
        if self.idle.is_empty() {
            return;
        }
        for (task, since) in std::mem::take(&mut self.held) {
            if !task.cancelled() {
                self.place(task, since);
            }
        }
        while !self.idle.is_empty()
            && let Some(task) = self.queue.pop(Priority::Later)
        {
            self.place(task, Instant::now());
        }
    }

    fn place(&mut self, task: Box<dyn Task>, since: Instant) {
        match self.rank_for(task.as_ref(), since) {
            Some(rank) => self.start(rank, task),
            None => self.held.push((task, since)),
        }
    }

    /// The idle rank that should run `task`, if there is one.
    ///
    /// A key has two ranks of its own, so that one long job does not hold it up. It goes elsewhere
    /// once it has waited as long as any job of its kind has run, which is about the cost of
    /// filling a cache.
    fn rank_for(&self, task: &dyn Task, since: Instant) -> Option<usize> {
        let any = self.idle.last().copied();
        let Some(key) = task.affinity() else {
            return any;
        };
        let first = (key % self.workers() as u64) as usize;
        let patience = self.report.longest(task.kind()).max(LEAST_PATIENCE);
        [first, first + 1]
            .map(|worker| 1 + worker % self.workers())
            .into_iter()
            .find(|rank| self.idle.contains(rank))
            .or(any.filter(|_| since.elapsed() > patience))
    }

    fn start(&mut self, rank: usize, task: Box<dyn Task>) {
        match task.request() {
            Ok(request) if request.len() <= LONGEST_MESSAGE => {
                self.link.send(rank, &request);
                self.report.row(task.kind()).bytes_sent += request.len();
                self.idle.remove(&rank);
                self.running[rank] = Some(task);
                self.last_event = Instant::now();
            }
            Ok(_) => self.finish(task, Err("its input is over 2 GiB".into())),
            Err(reason) => self.finish(task, Err(reason)),
        }
    }

    fn accept(&mut self, rank: usize, reply: &[u8]) {
        let task = self.running[rank]
            .take()
            .expect("a rank replies only to a request");
        self.idle.insert(rank);
        self.last_event = Instant::now();
        let output = postcard::take_from_bytes::<Header>(reply)
            .map_err(bad_message)
            .and_then(|((time, status), output)| {
                self.report.row(task.kind()).add_run(time, reply.len());
                status.map(|()| output)
            });
        self.finish(task, output);
    }

    fn finish(&self, task: Box<dyn Task>, output: Result<&[u8], String>) {
        task.finish(output);
        self.queue.announce();
    }
}
