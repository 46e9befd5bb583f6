//! Messages between ranks: the only code that knows MPI.

/// MPI counts a message's bytes in a signed 32-bit integer.
pub const LONGEST_MESSAGE: usize = i32::MAX as usize;

/// One process's connection to the others.
pub trait Transport {
    /// This process's number, from 0.
    fn rank(&self) -> usize;
    /// The number of processes.
    fn ranks(&self) -> usize;
    fn send(&self, to: usize, message: &[u8]);
    /// A message and its sender, if one has come.
    fn poll(&self) -> Option<(usize, Vec<u8>)>;
    /// Says why, and ends every rank at once.
    fn abort(&self, reason: &str) -> !;
}

#[cfg(feature = "mpi")]
pub use with_mpi::connect;
#[cfg(not(feature = "mpi"))]
pub use without_mpi::connect;

#[cfg(feature = "mpi")]
mod with_mpi {
    use std::cell::RefCell;
    use std::collections::VecDeque;

    use mpi::Threading;
    use mpi::environment::Universe;
    use mpi::request::{LocalScope, Request};
    use mpi::topology::SimpleCommunicator;
    use mpi::traits::{Communicator, Destination, Equivalence, Source};

    use super::Transport;
    use crate::jobs::cluster::heartbeat::{HEARTBEAT, complete, lost};
    use crate::jobs::cluster::polling::SHORTEST_POLL_INTERVAL;

    /// The exit status of an internal fault.
    const ABORTED: i32 = 4;

    pub struct Mpi {
        world: SimpleCommunicator,
        /// What came while a send was waiting.
        backlog: RefCell<VecDeque<(usize, Vec<u8>)>>,
        /// Finalises MPI when it is dropped.
        _universe: Universe,
    }

    pub fn connect() -> Result<Mpi, String> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or("MPI has been started already")?;
        if threading < Threading::Funneled {
            return Err("this MPI library does not allow threads (MPI_THREAD_FUNNELED)".into());
        }
        Ok(Mpi {
            world: universe.world(),
            backlog: RefCell::default(),
            _universe: universe,
        })
    }

    impl Mpi {
        fn receive(&self) -> Option<(usize, Vec<u8>)> {
            // A probe that finds nothing lets the library take in what has come; a second sees it.
            let probe = || self.world.any_process().immediate_matched_probe();
            let (matched, status) = probe().or_else(probe)?;
            let from = status.source_rank() as usize;
            let mut message = vec![0u8; status.count(u8::equivalent_datatype()) as usize];
            // Only the start of a long message need have come, and its sender may be lost by now.
            mpi::request::scope(|scope| {
                let request = matched.immediate_matched_receive_into(scope, &mut message[..]);
                self.wait(request, from, || std::thread::sleep(SHORTEST_POLL_INTERVAL));
            });
            Some((from, message))
        }

        /// Waits for a transfer to or from `rank`, and calls `meanwhile` between polls.
        fn wait<'a>(
            &self,
            request: Request<'a, [u8], &LocalScope<'a>>,
            rank: usize,
            meanwhile: impl Fn(),
        ) {
            let ended = complete(request, HEARTBEAT, |request| {
                request.test().map(drop).inspect_err(|_| meanwhile())
            });
            // The request lives on until the abort, since to drop it would panic.
            if ended.is_err() {
                self.abort(&lost(rank));
            }
        }
    }

    impl Transport for Mpi {
        fn rank(&self) -> usize {
            self.world.rank() as usize
        }

        fn ranks(&self) -> usize {
            self.world.size() as usize
        }

        fn send(&self, to: usize, message: &[u8]) {
            // A long message waits for its receiver, who may be asleep; MPI's own wait would spin.
            mpi::request::scope(|scope| {
                let receiver = self.world.process_at_rank(to as i32);
                let request = receiver.immediate_send(scope, message);
                // The receiver may itself be waiting to send, to this rank or round a cycle.
                self.wait(request, to, || match self.receive() {
                    Some(message) => self.backlog.borrow_mut().push_back(message),
                    None => std::thread::sleep(SHORTEST_POLL_INTERVAL),
                });
            });
        }

        fn poll(&self) -> Option<(usize, Vec<u8>)> {
            let earlier = self.backlog.borrow_mut().pop_front();
            earlier.or_else(|| self.receive())
        }

        fn abort(&self, reason: &str) -> ! {
            eprintln!("ecprove: {reason}");
            self.world.abort(ABORTED)
        }
    }
}

#[cfg(not(feature = "mpi"))]
mod without_mpi {
    /// There is no transport in this build.
    pub enum Absent {}

    pub fn connect() -> Result<Absent, String> {
        Err("this ecprove was built without MPI".into())
    }

    impl super::Transport for Absent {
        fn rank(&self) -> usize {
            match *self {}
        }

        fn ranks(&self) -> usize {
            match *self {}
        }

        fn send(&self, _: usize, _: &[u8]) {
            match *self {}
        }

        fn poll(&self) -> Option<(usize, Vec<u8>)> {
            match *self {}
        }

        fn abort(&self, _: &str) -> ! {
            match *self {}
        }
    }
}
