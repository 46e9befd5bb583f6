//! The executor, with threads and channels standing in for ranks and MPI.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::*;
use crate::jobs::{Affinity, Binary, Job, Notes, Priority, Shared, SharedValue};

struct Channels {
    rank: usize,
    inbox: Receiver<(usize, Vec<u8>)>,
    peers: Vec<Sender<(usize, Vec<u8>)>>,
}

impl Transport for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.peers.len()
    }

    fn send(&self, to: usize, message: &[u8]) {
        // A lost rank takes no messages.
        let _ = self.peers[to].send((self.rank, message.to_vec()));
    }

    fn poll(&self) -> Option<(usize, Vec<u8>)> {
        self.inbox.try_recv().ok()
    }

    fn abort(&self, reason: &str) -> ! {
        panic!("{reason}")
    }
}

const KINDS: &[Kind] = &[
    Kind::of::<Quotient>(),
    Kind::of::<WhichRank>(),
    Kind::of::<Slow>(),
];

/// Rank 0, and the workers.
fn ranks(workers: usize) -> (Channels, Vec<Channels>) {
    let (peers, inboxes): (Vec<_>, Vec<_>) = (0..=workers).map(|_| channel()).unzip();
    let mut ranks = (0..).zip(inboxes).map(|(rank, inbox)| Channels {
        rank,
        inbox,
        peers: peers.clone(),
    });
    (ranks.next().unwrap(), ranks.collect())
}

fn on_cluster<T: Send>(workers: usize, search: impl FnOnce(&Pool) -> T + Send) -> (T, Arc<Queue>) {
    let queue = Arc::new(Queue::new(
        false,
        Some(Report::new(workers, None)),
        Default::default(),
    ));
    let (root, workers) = ranks(workers);
    let outcome = thread::scope(|scope| {
        for rank in workers {
            scope.spawn(move || worker::serve(&rank, KINDS, HEARTBEAT).unwrap());
        }
        direct(&root, &queue, search)
    });
    (outcome, queue)
}

fn shared(value: impl Into<Integer>) -> Shared<Binary> {
    Shared::new(Binary(value.into()))
}

/// Sends each of these notes, and then sleeps for this long.
#[derive(Serialize, Deserialize)]
struct Slow(Vec<u8>, Duration);

impl Job for Slow {
    const KIND: &'static str = "test slow";
    type Output = ();

    fn run(self) {
        thread::sleep(self.1);
    }

    fn run_noting(self, notes: Notes) {
        self.0.chunks(1).for_each(&*notes);
        self.run();
    }
}

#[derive(Serialize, Deserialize)]
struct Quotient(Shared<Binary>, u32);

impl Job for Quotient {
    const KIND: &'static str = "test quotient";
    type Output = Integer;

    fn run(self) -> Integer {
        (*self.0).0.clone() / self.1
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        vec![self.0.shared_value()]
    }
}

#[derive(Serialize, Deserialize)]
struct WhichRank(Affinity);

impl Job for WhichRank {
    const KIND: &'static str = "test which rank";
    type Output = String;

    fn run(self) -> String {
        thread::current().name().unwrap().into()
    }

    fn affinity(&self) -> Option<Affinity> {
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
fn outputs_come_back_in_order_and_a_shared_value_leaves_rank_0_once_for_each_relay() {
    let n = Integer::from(Integer::factorial(20_000));
    let (bytes, values) = (n.significant_digits::<u8>(), [n.clone(), -n]);
    let jobs = || {
        let with = |n: Shared<Binary>| (1..=100).map(move |divisor| Quotient(n.clone(), divisor));
        values.iter().map(shared).flat_map(with)
    };
    let (outputs, queue) = on_cluster(9, |pool| pool.stream(jobs(), 12).collect::<Vec<_>>());
    assert!(outputs == jobs().map(Job::run).collect::<Vec<_>>());
    queue.tally(|report| {
        let row = report.row(Quotient::KIND);
        assert_eq!(row.count, 200);
        assert!((4 * bytes..5 * bytes).contains(&row.bytes_sent));
    });
}

#[test]
fn a_part_keeps_to_its_ranks_and_parts_cover_all_ranks() {
    let (ranks, _) = on_cluster(4, |pool| {
        let run = |part| pool.submit(WhichRank(Affinity { part, parts: 8 }), Priority::Now);
        [2, 0, 3, 1, 2, 6].map(|part| run(part).wait())
    });
    assert_eq!(ranks, [3, 1, 4, 2, 3, 3].map(|rank| format!("rank {rank}")));
}

#[test]
fn many_jobs_of_one_part_all_run() {
    let job = || WhichRank(Affinity { part: 1, parts: 2 });
    let (ranks, _) = on_cluster(7, |pool| pool.map((0..50).map(|_| job())));
    assert_eq!(ranks.len(), 50);
    assert_eq!(ranks[0], "rank 2");
}

#[test]
fn notes_arrive_in_order_before_the_output_on_ranks_and_on_threads() {
    let noted = |pool: &Pool| {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&seen);
        let notes = Arc::new(move |note: &[u8]| sink.lock().unwrap().extend_from_slice(note));
        let job = Slow(vec![3, 1, 4], Duration::ZERO);
        pool.submit_noting(job, Priority::Later, notes).wait();
        seen.lock().unwrap().clone()
    };
    assert_eq!(on_cluster(2, noted).0, [3, 1, 4]);
    assert_eq!(noted(&Pool::threads(2)), [3, 1, 4]);
}

#[test]
fn a_note_that_waits_for_the_disk_does_not_hold_up_the_dispatch_of_other_jobs() {
    on_cluster(2, |pool| {
        let ((entered, has_entered), (release, released)) = (channel(), channel::<()>());
        let released = Mutex::new(released);
        let notes = Arc::new(move |_: &[u8]| {
            entered.send(()).unwrap();
            let _ = released
                .lock()
                .unwrap()
                .recv_timeout(Duration::from_secs(60));
            entered.send(()).unwrap();
        });
        let noting = pool.submit_noting(Slow(vec![1], Duration::ZERO), Priority::Later, notes);
        has_entered.recv().unwrap();
        assert_eq!(pool.map([Quotient(shared(720), 6)]), [120]);
        assert!(has_entered.try_recv().is_err() && !noting.is_ready());
        drop(release);
        noting.wait();
    });
}

#[test]
fn a_transfer_that_stalls_is_given_up_and_a_slow_one_is_not() {
    let polls_left = |left: u32| left.checked_sub(1).map_or(Ok(()), Err);
    assert_eq!(heartbeat::complete(1_000, HEARTBEAT, polls_left), Ok(()));
    assert_eq!(
        heartbeat::complete(7, Duration::from_millis(1), Err),
        Err(7)
    );
}

#[test]
fn a_lost_rank_is_named_and_a_busy_one_is_not_and_the_rest_give_up_on_rank_0() {
    let heartbeat = Duration::from_millis(20);
    let queue = Arc::new(Queue::new(false, None, Default::default()));
    let (root, mut workers) = ranks(2);
    // Rank 2 is lost from the start. Rank 1 gets a job that lasts longer than either timeout.
    let survivor = workers.remove(0);
    let job = || Slow(Vec::new(), 1_000 * heartbeat);
    let _tickets = [job(), job()].map(|job| queue.submit(job, Priority::Now, None));
    let worker = thread::spawn(move || worker::serve(&survivor, KINDS, heartbeat));
    let ended = thread::scope(|scope| Dispatcher::new(scope, &root, &queue, heartbeat).serve());
    assert_eq!(ended, Err(heartbeat::lost(2)));
    assert_eq!(worker.join().unwrap(), Err(heartbeat::lost(0)));
}

#[test]
fn dropped_tickets_do_not_hold_up_the_end() {
    let (quotient, _) = on_cluster(2, |pool| {
        let jobs = (1..1000).map(|divisor| Quotient(shared(720), divisor));
        pool.stream(jobs, 100).nth(5)
    });
    assert_eq!(quotient, Some(120.into()));
}

#[test]
#[should_panic(expected = "test quotient failed: it panicked")]
fn a_fault_on_a_rank_reaches_the_search() {
    on_cluster(2, |pool| pool.map([Quotient(shared(1), 0)]));
}

#[test]
#[should_panic(expected = "does not know that kind")]
fn an_unlisted_kind_is_named() {
    on_cluster(1, |pool| pool.map([Unlisted]));
}
