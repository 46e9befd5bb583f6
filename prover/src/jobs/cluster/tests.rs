//! The executor, with threads and channels standing in for ranks and MPI.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::*;
use crate::jobs::{Job, Priority};

struct Channels {
    rank: usize,
    inbox: Receiver<(usize, Vec<u8>)>,
    peers: Vec<Sender<(usize, Vec<u8>)>>,
}

impl Link for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.peers.len()
    }

    fn send(&self, to: usize, message: &[u8]) {
        self.peers[to].send((self.rank, message.to_vec())).unwrap();
    }

    fn poll(&self) -> Option<(usize, Vec<u8>)> {
        self.inbox.try_recv().ok()
    }
}

thread_local!(static RANK: Cell<usize> = const { Cell::new(0) });

fn on_cluster<T: Send>(workers: usize, search: impl FnOnce(&Pool) -> T + Send) -> (T, Report) {
    const KINDS: &[Kind] = &[Kind::of::<Quotient>(), Kind::of::<WhichRank>()];
    let (peers, inboxes): (Vec<_>, Vec<_>) = (0..=workers).map(|_| channel()).unzip();
    let mut links = (0..).zip(inboxes).map(|(rank, inbox)| Channels {
        rank,
        inbox,
        peers: peers.clone(),
    });
    let root = links.next().unwrap();
    thread::scope(|scope| {
        for link in links {
            scope.spawn(move || {
                RANK.set(link.rank());
                worker::serve(&link, KINDS);
            });
        }
        direct(&root, search)
    })
}

#[derive(Serialize, Deserialize)]
struct Quotient(Integer, u32);

impl Job for Quotient {
    const KIND: &'static str = "test quotient";
    type Output = Integer;

    fn run(self) -> Integer {
        self.0 / self.1
    }
}

#[derive(Serialize, Deserialize)]
struct WhichRank(u64);

impl Job for WhichRank {
    const KIND: &'static str = "test which rank";
    type Output = usize;

    fn run(self) -> usize {
        RANK.get()
    }

    fn affinity(&self) -> Option<u64> {
        Some(self.0)
    }
}

#[derive(Serialize, Deserialize)]
struct Unlisted;

impl Job for Unlisted {
    const KIND: &'static str = "test unlisted";
    type Output = ();

    fn run(self) {}
}

#[test]
fn outputs_come_back_in_order_and_are_counted() {
    let n = Integer::from(Integer::factorial(500));
    let jobs = || (1..=200).map(|divisor| Quotient(n.clone(), divisor));
    let (outputs, mut report) = on_cluster(3, |pool| pool.map(jobs()));
    assert_eq!(outputs, jobs().map(Job::run).collect::<Vec<_>>());
    let row = report.row(Quotient::KIND);
    assert_eq!(row.count, 200);
    assert!(row.bytes_sent > 200 * n.significant_digits::<u8>());
}

#[test]
fn a_key_keeps_to_its_rank_and_keys_cover_all_ranks() {
    let (ranks, _) = on_cluster(4, |pool| {
        [2, 0, 3, 1, 2, 6].map(|key| pool.submit(WhichRank(key), Priority::Now).wait())
    });
    assert_eq!(ranks, [3, 1, 4, 2, 3, 3]);
}

#[test]
fn many_jobs_with_one_key_all_run() {
    let (ranks, _) = on_cluster(5, |pool| pool.map((0..50).map(|_| WhichRank(7))));
    assert_eq!(ranks.len(), 50);
    assert_eq!(ranks[0], 3);
}

#[test]
fn dropped_tickets_do_not_hold_up_the_end() {
    let (quotient, _) = on_cluster(2, |pool| {
        let jobs = (1..1000).map(|divisor| Quotient(720.into(), divisor));
        pool.stream(jobs, 100).nth(5)
    });
    assert_eq!(quotient, Some(120.into()));
}

#[test]
#[should_panic(expected = "test quotient failed: it panicked")]
fn a_fault_on_a_rank_reaches_the_search() {
    on_cluster(2, |pool| pool.map([Quotient(1.into(), 0)]));
}

#[test]
#[should_panic(expected = "does not know that kind")]
fn an_unlisted_kind_is_named() {
    on_cluster(1, |pool| pool.map([Unlisted]));
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_how_to_get_it() {
    let message = run(&[], |_| ()).unwrap_err();
    assert!(message.contains("--features mpi"), "{message}");
}
