//! Rank 0's half of the exchange: which job goes to which rank, and when.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Weak};
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::heartbeat::{HeartbeatTimer, MAX_MISSED, lost};
use super::message::{Command, Reply, compose, open, relays};
use super::notes::NoteThread;
use super::polling::poll_interval;
use super::transport::{LONGEST_MESSAGE, Transport};
use crate::jobs::queue::{AnyJob, Priority, Queue};
use crate::jobs::report::thread_time;
use crate::jobs::{Affinity, SharedValue};

/// The longest that a finished job goes unnoticed.
const LONGEST_POLL_INTERVAL: Duration = Duration::from_millis(2);

/// The least time for which a job waits for a rank that has its cache.
const MIN_AFFINITY_WAIT: Duration = Duration::from_millis(50);

/// Runs a queue's jobs on the other ranks.
pub struct Dispatcher<'a, T> {
    transport: &'a T,
    queue: &'a Queue,
    notes: NoteThread<'a>,
    idle: BTreeSet<usize>,
    /// What each rank is running.
    running: Vec<Option<Box<dyn AnyJob>>>,
    /// Jobs whose own ranks were busy, each with the time at which it was first passed over.
    held: Vec<(Box<dyn AnyJob>, Instant)>,
    /// The shared values that the ranks hold, and how many have been sent in all.
    shared_values: BTreeMap<u64, Weak<dyn SharedValue>>,
    values_sent: u64,
    timer: HeartbeatTimer,
    /// For each rank that has not stopped, the heartbeats since its last message.
    missed: BTreeMap<usize, u32>,
    /// When a job last left or came back.
    last_event: Instant,
    /// The thread's processor time at the start.
    start: Duration,
}

impl<'a, T: Transport> Dispatcher<'a, T> {
    pub fn new(
        scope: &'a Scope<'a, '_>,
        transport: &'a T,
        queue: &'a Queue,
        heartbeat: Duration,
    ) -> Self {
        let workers = 1..transport.ranks();
        Self {
            transport,
            queue,
            notes: NoteThread::start(scope, queue),
            idle: workers.clone().collect(),
            running: (0..transport.ranks()).map(|_| None).collect(),
            held: Vec::new(),
            shared_values: BTreeMap::new(),
            values_sent: 0,
            timer: HeartbeatTimer::new(heartbeat),
            missed: workers.map(|rank| (rank, 0)).collect(),
            last_event: Instant::now(),
            start: thread_time(),
        }
    }

    fn workers(&self) -> usize {
        self.running.len() - 1
    }

    /// Runs jobs until the queue is closed, then ends the workers. It fails if a rank is lost.
    pub fn serve(mut self) -> Result<(), String> {
        let mut stopping = false;
        while !self.missed.is_empty() {
            let epoch = self.queue.epoch();
            let closed = self.queue.is_closed();
            while let Some((rank, reply)) = self.transport.poll() {
                self.accept(rank, &reply)?;
            }
            if !closed {
                self.assign()?;
            }
            if self.timer.beat() {
                self.count_silence()?;
                if !stopping {
                    self.broadcast(&compose(&Command::Heartbeat, &[]));
                }
            }
            let all_idle = self.idle.len() == self.workers();
            if closed && all_idle && !std::mem::replace(&mut stopping, true) {
                self.broadcast(&compose(&Command::Stop, &[]));
            }
            let limit = match all_idle && !closed {
                true => self.timer.time_left(),
                false => poll_interval(self.last_event.elapsed(), LONGEST_POLL_INTERVAL),
            };
            self.queue.await_change_for(epoch, limit);
        }
        Ok(())
    }

    fn count_silence(&mut self) -> Result<(), String> {
        for (&rank, missed) in &mut self.missed {
            *missed += 1;
            if *missed > MAX_MISSED {
                return Err(lost(rank));
            }
        }
        Ok(())
    }

    /// Returns the bytes that left this rank.
    fn broadcast(&self, message: &[u8]) -> usize {
        let ranks = relays(0, self.transport.ranks());
        ranks
            .clone()
            .for_each(|rank| self.transport.send(rank, message));
        ranks.len() * message.len()
    }

    /// Gives work to idle ranks: held jobs first, since they were first in the queue.
    fn assign(&mut self) -> Result<(), String> {
        if self.idle.is_empty() {
            return Ok(());
        }
        for (job, since) in std::mem::take(&mut self.held) {
            if !job.cancelled() {
                self.place(job, since)?;
            }
        }
        while !self.idle.is_empty()
            && let Some(job) = self.queue.pop(Priority::Later)
        {
            self.place(job, Instant::now())?;
        }
        Ok(())
    }

    fn place(&mut self, job: Box<dyn AnyJob>, since: Instant) -> Result<(), String> {
        let Some(rank) = self.rank_for(job.as_ref(), since) else {
            self.held.push((job, since));
            return Ok(());
        };
        match self.send(rank, job.as_ref()) {
            Ok(bytes) => {
                self.queue
                    .tally(|report| report.row(job.kind()).bytes_sent += bytes);
                self.idle.remove(&rank);
                self.running[rank] = Some(job);
                self.last_event = Instant::now();
                Ok(())
            }
            Err(reason) => self.notes.finish(job, Err(reason)),
        }
    }

    /// The idle rank that should run `job`, if there is one.
    ///
    /// Each rank is assigned to one part of a split cache. A job goes to another part's rank only
    /// once it has waited as long as any job of its kind has run, which is about the cost of
    /// filling a cache.
    fn rank_for(&self, job: &dyn AnyJob, since: Instant) -> Option<usize> {
        let any = self.idle.last().copied();
        let Some(Affinity { part, parts }) = job.affinity() else {
            return any;
        };
        let parts = parts.min(self.workers());
        let mut own = self.idle.iter().copied();
        own.find(|rank| (rank - 1) % parts == part % parts)
            .or_else(|| {
                let longest = self.queue.tally(|report| report.longest(job.kind()));
                any.filter(|_| since.elapsed() > longest.unwrap_or_default().max(MIN_AFFINITY_WAIT))
            })
    }

    /// Sends a job, after any of its shared values that the ranks lack. Returns the number of bytes
    /// sent.
    fn send(&mut self, rank: usize, job: &dyn AnyJob) -> Result<usize, String> {
        let fitting = |message: Vec<u8>| match message.len() {
            ..=LONGEST_MESSAGE => Ok(message),
            _ => Err("its input is over 2 GiB"),
        };
        let mut bytes = 0;
        for shared_value in job.shared_values() {
            let id = shared_value.id();
            if self.shared_values.contains_key(&id) {
                continue;
            }
            let unused = |(_, held): &(&u64, &Weak<dyn SharedValue>)| held.strong_count() == 0;
            let expired: Vec<_> = self
                .shared_values
                .iter()
                .filter(unused)
                .map(|p| *p.0)
                .collect();
            let head = Command::SharedValue {
                id,
                expired: expired.clone(),
            };
            bytes += self.broadcast(&fitting(compose(&head, &shared_value.encode()?))?);
            self.shared_values.retain(|id, _| !expired.contains(id));
            self.shared_values.insert(id, Arc::downgrade(&shared_value));
            self.values_sent += 1;
        }
        let shared_values = self.values_sent;
        let message = fitting(compose(&Command::Job { shared_values }, &job.request()?))?;
        self.transport.send(rank, &message);
        Ok(bytes + message.len())
    }

    fn accept(&mut self, rank: usize, message: &[u8]) -> Result<(), String> {
        self.missed.entry(rank).and_modify(|missed| *missed = 0);
        let unasked = || format!("rank {rank} answers a job that it was not given");
        match open(message)? {
            (Reply::Done(time, status), output) => {
                let job = self.running[rank].take().ok_or_else(unasked)?;
                self.idle.insert(rank);
                self.last_event = Instant::now();
                self.queue.tally(|report| {
                    report.dispatch = thread_time() - self.start;
                    report.row(job.kind()).bytes_received += message.len();
                    report.add_run(job.kind(), job.items(), time);
                });
                self.notes.finish(job, status.map(|()| output))?;
            }
            (Reply::Note, note) => {
                let job = self.running[rank].as_deref().ok_or_else(unasked)?;
                self.notes.note(job, note)?;
            }
            (Reply::Heartbeat, _) => {}
            (Reply::Stopped, _) => drop(self.missed.remove(&rank)),
        }
        Ok(())
    }
}
