//! `ecprove family`.

mod args;

use std::path::Path;

use super::directory;
use super::output::print;
use super::progress::{Progress, Timer, spoken};
use super::proof_queue::{Finished, ProofQueue};
use super::{Failure, Status};
use crate::describe::{counted, digits, fingerprint, shown};
use crate::family::{Member, Place, Saved, SearchScope, search};
use crate::input::expression::Value;
use crate::jobs::Pool;
use crate::methods::attempt::Task;
use crate::{Error, Options};
pub use args::FamilyArgs;

const HEADER: &str = "gamma\tn\tdigits\tmethod\tfile\texpression\n";
/// A longer γ is left out of its file's name.
const LONGEST_GAMMA_IN_NAME: usize = 20;

pub fn run(args: &FamilyArgs, pool: &Pool) -> Result<(), Failure> {
    let progress = Progress::new(args.work.quiet, "preparing the search");
    let scope = args.scope()?;
    crate::arith::require(args.work.backend.into())?;
    directory::prepare(&args.out)?;
    let _reservation = directory::Reservation::new(&Saved::path_in(&args.out, &scope))?;
    let saved = Saved::open(&args.out, &scope)?;
    progress.begin("searching");
    if saved.done.is_some() {
        progress.tell(format_args!("resuming from {}", shown(saved.path())));
    }
    print(HEADER)?;
    let mut hunt = Hunt {
        scope: &scope,
        options: args.work.options(),
        directory: &args.out,
        wanted: args.wanted(),
        queue: ProofQueue::new(pool, &progress),
        progress: &progress,
        saved,
        started: 0,
        proved: 0,
    };
    let tested = hunt.run(pool)?;
    progress.clear();
    let found = counted(hunt.proved as u64, "prime");
    match args.wanted() {
        Some(wanted) if args.insists() && hunt.proved < wanted => Err(Failure::new(
            Status::NotPrime,
            format!("the search is over, with {found} of the {wanted} wanted"),
        )),
        _ => {
            let (tests, time) = (counted(tested, "test"), spoken(progress.elapsed()));
            progress.tell(format_args!("{found}, after {tests}, in {time}"));
            Ok(())
        }
    }
}

/// A row of the output, in the two parts that stand before and after its method.
type OutputRow = [String; 2];

struct Hunt<'a> {
    scope: &'a SearchScope,
    options: Options,
    directory: &'a Path,
    wanted: Option<usize>,
    queue: ProofQueue<'a, OutputRow>,
    progress: &'a Progress,
    saved: Saved,
    /// How many of the saved probable primes have gone to the queue.
    started: usize,
    proved: usize,
}

impl Hunt<'_> {
    /// Returns the number of probable-prime tests.
    fn run(&mut self, pool: &Pool) -> Result<u64, Failure> {
        let done = self.saved.done.clone();
        let resumed_at = done.as_ref().and_then(|done| self.scope.fraction(done));
        let mut results = search(pool, self.scope, done, self.options.backend);
        let (mut saving, mut tests) = (Timer::default(), 0);
        while self.prove_found()?
            && let Some(tested) = results.next()
        {
            tests += tested.count as u64;
            self.report(&tested.last, resumed_at.unwrap_or(0.0), tests);
            self.saved.done = Some(tested.last);
            self.saved.found.extend(tested.probable);
            saving.if_due(|| self.saved.write())?;
        }
        drop(results);
        self.saved.write()?;
        while let Some(finished) = self.queue.take()? {
            self.show(finished)?;
        }
        Ok(tests)
    }

    /// Moves the probable primes on towards the output, and says whether more are wanted.
    fn prove_found(&mut self) -> Result<bool, Failure> {
        loop {
            let hoped = self.proved + self.queue.waiting();
            let enough = self.wanted.is_some_and(|wanted| hoped >= wanted);
            if enough || self.queue.is_due() {
                match self.queue.take()? {
                    Some(finished) => self.show(finished)?,
                    None => return Ok(false),
                }
            } else if let Some(place) = self.saved.found.get(self.started).cloned() {
                self.started += 1;
                self.start_proof(&place)?;
            } else {
                return Ok(true);
            }
        }
    }

    fn start_proof(&mut self, place: &Place) -> Result<(), Failure> {
        let member = Member::new(self.scope, place);
        let (n, gamma) = (place.n, member.gamma.to_string());
        let named =
            matches!(member.gamma, Value::Rational(_)) && gamma.len() <= LONGEST_GAMMA_IN_NAME;
        let part = if named {
            format!("-g{gamma}")
        } else {
            String::new()
        };
        let name = format!("n{n}{part}-{}.cbor", fingerprint(&member.number));
        let path = self.directory.join(name);
        let row = [
            format!("{gamma}\t{n}\t{}", digits(&member.number)),
            format!("{}\t{}", shown(&path), member.expression),
        ];
        let task = Task {
            n: member.number,
            options: Options {
                method: member.method,
                hints: member.hints,
                ..self.options.clone()
            },
            found: true,
        };
        self.queue.add(row, task, path, false)
    }

    fn show(&mut self, finished: Finished<OutputRow>) -> Result<(), Failure> {
        let [before, after] = finished.tag;
        match finished.outcome {
            Ok(proof) => {
                self.proved += 1;
                let row = format!("{before}\t{}\t{after}\n", proof.methods);
                print(&row)
            }
            Err(Error::NotPrime(_)) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    fn report(&self, place: &Place, resumed_at: f64, tests: u64) {
        let (fraction, fresh) = match (self.scope.fraction(place), self.wanted) {
            (Some(fraction), _) => (fraction, (fraction - resumed_at) / (1.0 - resumed_at)),
            (None, wanted) => (self.proved as f64 / wanted.unwrap_or(1) as f64, 0.0),
        };
        let (n, proved) = (place.n, self.proved);
        let what = format_args!("n = {n}, {tests} tested, {proved} found");
        self.progress
            .report(fraction, self.progress.time_left(fresh), what);
    }
}
