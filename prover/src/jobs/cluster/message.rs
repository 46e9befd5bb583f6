//! What ranks say to each other.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A message from rank 0. Every command but `Job` is broadcast through [`relays`], and reaches
/// every rank in the same order.
#[derive(Serialize, Deserialize)]
pub enum Command {
    /// The request that follows may run once the rank has received this many shared values.
    Job {
        shared_values: u64,
    },
    /// An encoded shared value follows. No later job refers to the values that have expired.
    SharedValue {
        id: u64,
        expired: Vec<u64>,
    },
    Heartbeat,
    Stop,
}

/// To rank 0.
#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// The job's processor time, and whether its output follows.
    Done(Duration, Result<(), String>),
    /// A note from the running job follows.
    Note,
    Heartbeat,
    Stopped,
}

/// A message: its head, and then bytes that the head describes.
pub fn compose(head: &impl Serialize, body: &[u8]) -> Vec<u8> {
    let mut message = postcard::to_stdvec(head).expect("a head holds only numbers and text");
    message.extend(body);
    message
}

/// A message's head and body.
pub fn open<'a, T: Deserialize<'a>>(message: &'a [u8]) -> Result<(T, &'a [u8]), String> {
    postcard::take_from_bytes(message)
        .map_err(|_| "a message cannot be read; do all ranks run the same build?".into())
}

/// The ranks to which this one forwards a broadcast: its children in a binary tree.
pub fn relays(rank: usize, ranks: usize) -> std::ops::Range<usize> {
    2 * rank + 1..ranks.min(2 * rank + 3)
}
