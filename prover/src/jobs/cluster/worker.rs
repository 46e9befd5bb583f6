//! A rank that runs jobs. One thread runs them, so that the other can always answer and relay.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::heartbeat::{HeartbeatTimer, MAX_MISSED, lost};
use super::message::{Command, Reply, compose, open, relays};
use super::polling::poll_interval;
use super::transport::{LONGEST_MESSAGE, Transport};
use crate::context::Context;
use crate::jobs::report::thread_time;
use crate::jobs::{Kind, Notes, kind, shared};

/// The search and the jobs get the stack that they have on a main thread.
pub const STACK: usize = 8 << 20;
/// Rank 0 may have to wait for this long to hand over a large message, so it is short.
const LONGEST_POLL_INTERVAL: Duration = Duration::from_micros(250);
/// While a job runs, only broadcasts can arrive.
const BUSY_POLL_INTERVAL: Duration = Duration::from_millis(1);

/// Room for the head of a reply without an error.
const HEAD_BYTES: usize = 20;

/// What the thread that runs jobs is given.
enum Work {
    SharedValue(u64, Vec<u8>, Vec<u64>),
    Request(Vec<u8>),
}

/// Obeys rank 0 until it says to stop. An error leaves a running job behind, for the caller to abort.
pub fn serve(
    transport: &impl Transport,
    kinds: &[Kind],
    heartbeat: Duration,
) -> Result<(), String> {
    let ((work, inbox), (outbox, replies)) = (channel(), channel());
    let kinds = kinds.to_vec();
    thread::Builder::new()
        .name(format!("rank {}", transport.rank()))
        .stack_size(STACK)
        .spawn(move || Context::default().enter(|| run_jobs(&kinds, inbox, outbox)))
        .map_err(|fault| format!("cannot start a thread: {fault}"))?;
    let give = |item| work.send(item).map_err(|_| "a worker's thread has ended");

    let (mut timer, mut missed) = (HeartbeatTimer::new(heartbeat), 0);
    let (mut shared_values, mut waiting, mut busy) = (0, None, false);
    let mut last_event = Instant::now();
    loop {
        while let Some((_, message)) = transport.poll() {
            let (command, body) = open(&message)?;
            if !matches!(command, Command::Job { .. }) {
                relays(transport.rank(), transport.ranks())
                    .for_each(|rank| transport.send(rank, &message));
            }
            (missed, last_event) = (0, Instant::now());
            match command {
                Command::Job { shared_values } => waiting = Some((shared_values, body.to_vec())),
                Command::SharedValue { id, expired } => {
                    give(Work::SharedValue(id, body.to_vec(), expired))?;
                    shared_values += 1;
                }
                Command::Heartbeat => {}
                Command::Stop => {
                    transport.send(0, &compose(&Reply::Stopped, &[]));
                    return Ok(());
                }
            }
        }
        if let Some((_, request)) = waiting.take_if(|(needed, _)| *needed <= shared_values) {
            give(Work::Request(request))?;
            busy = true;
        }
        if timer.beat() {
            missed += 1;
            // If a rank that forwards broadcasts is lost, rank 0 seems silent too. So a worker
            // waits twice as long as rank 0, which then names the rank that is really lost.
            if missed > 2 * MAX_MISSED {
                return Err(lost(0));
            }
            transport.send(0, &compose(&Reply::Heartbeat, &[]));
        }
        let pause = match busy {
            true => BUSY_POLL_INTERVAL,
            false => poll_interval(last_event.elapsed(), LONGEST_POLL_INTERVAL),
        };
        if let Ok((message, done)) = replies.recv_timeout(pause) {
            transport.send(0, &message);
            (busy, last_event) = (busy && !done, Instant::now());
        }
    }
}

/// Each message for rank 0 goes out with whether it ends the job.
fn run_jobs(kinds: &[Kind], inbox: Receiver<Work>, outbox: Sender<(Vec<u8>, bool)>) {
    // A send fails only once the rank has given up, and then nobody wants the message.
    let for_notes = outbox.clone();
    let notes: Notes = Arc::new(move |note| {
        let _ = for_notes.send((compose(&Reply::Note, note), false));
    });
    for work in inbox {
        match work {
            Work::SharedValue(id, bytes, expired) => shared::receive(id, bytes, &expired),
            Work::Request(request) => {
                let _ = outbox.send((reply(kinds, &request, notes.clone()), true));
            }
        }
    }
}

fn reply(kinds: &[Kind], request: &[u8], notes: Notes) -> Vec<u8> {
    let start = thread_time();
    let (status, output) = match kind::answer(kinds, request, notes) {
        Ok(output) if output.len() <= LONGEST_MESSAGE - HEAD_BYTES => (Ok(()), output),
        Ok(_) => (Err("its output is over 2 GiB".into()), Vec::new()),
        Err(reason) => (Err(reason), Vec::new()),
    };
    compose(&Reply::Done(thread_time() - start, status), &output)
}
