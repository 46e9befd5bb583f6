//! A rank that runs jobs.

use std::thread;
use std::time::{Duration, Instant};

use super::link::{LONGEST_MESSAGE, Link};
use super::nap;
use super::report::thread_time;
use crate::jobs::{Kind, kind};

/// The message that ends a worker. No request is empty.
pub const STOP: &[u8] = &[];

/// Rank 0 may have to wait for this long to hand over a large message, so it is short.
const LONGEST_NAP: Duration = Duration::from_micros(250);

/// What a reply starts with: the job's processor time, and whether its output follows.
pub type Header = (Duration, Result<(), String>);

/// Room for a [`Header`] without an error.
const HEADER_BYTES: usize = 16;

/// Answers rank 0's requests until it sends [`STOP`].
pub fn serve(link: &impl Link, kinds: &[Kind]) {
    loop {
        let request = next_message(link);
        if request == STOP {
            return;
        }
        link.send(0, &reply(kinds, &request));
    }
}

fn next_message(link: &impl Link) -> Vec<u8> {
    let start = Instant::now();
    loop {
        match link.poll() {
            Some((_, message)) => return message,
            None => thread::sleep(nap(start.elapsed(), LONGEST_NAP)),
        }
    }
}

fn reply(kinds: &[Kind], request: &[u8]) -> Vec<u8> {
    let start = thread_time();
    let (status, output) = match kind::answer(kinds, request) {
        Ok(output) if output.len() <= LONGEST_MESSAGE - HEADER_BYTES => (Ok(()), output),
        Ok(_) => (Err("its output is over 2 GiB".into()), Vec::new()),
        Err(reason) => (Err(reason), Vec::new()),
    };
    let header: Header = (thread_time() - start, status);
    let mut reply = postcard::to_stdvec(&header).expect("a time and a text can be encoded");
    reply.extend(output);
    reply
}
