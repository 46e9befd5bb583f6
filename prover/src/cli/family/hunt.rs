//! A search as it runs: its tests, its saved progress, and the proofs of what it finds.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::args::FamilyArgs;
use super::report;
use super::residues::Residues;
use crate::cli::Failure;
use crate::cli::output::print;
use crate::cli::progress::{Progress, Timer};
use crate::cli::proof_queue::{Finished, ProofQueue};
use crate::describe::{digits, fingerprint, shown};
use crate::family::{Member, Place, Saved, Search, SearchScope, Sieve, Tested};
use crate::input::expression::Value;
use crate::jobs::Pool;
use crate::methods::attempt::Task;
use crate::{Error, Options};

const HEADER: &str = "gamma\tn\tdigits\tmethod\tfile\texpression\n";
/// A longer γ is left out of its file's name.
const LONGEST_GAMMA_IN_NAME: usize = 20;

const LONG_SIEVE: Duration = Duration::from_millis(250);

/// A row of the output, in the two parts that stand before and after its method.
type OutputRow = [String; 2];

pub struct Hunt<'a> {
    scope: &'a SearchScope,
    search: &'a Search<'a>,
    options: Options,
    directory: &'a Path,
    wanted: Option<usize>,
    queue: ProofQueue<'a, OutputRow>,
    progress: &'a Progress,
    saved: Saved,
    pub residues: Option<Residues<'a>>,
    /// When this run's first tests began, and the share of the search that was done by then.
    began: Option<(Instant, f64)>,
    /// How many of the saved probable primes have gone to the queue.
    started: usize,
    pub proved: usize,
    /// This run's probable-prime tests.
    pub tests: u64,
}

impl<'a> Hunt<'a> {
    pub fn new(
        (pool, scope): (&'a Pool, &'a SearchScope),
        search: &'a Search,
        args: &'a FamilyArgs,
        progress: &'a Arc<Progress>,
        (saved, residues): (Saved, Option<Residues<'a>>),
    ) -> Self {
        Self {
            scope,
            search,
            options: args.work.options(),
            directory: &args.out,
            wanted: args.wanted(),
            queue: ProofQueue::new(pool, progress),
            progress,
            saved,
            residues,
            began: None,
            started: 0,
            proved: 0,
            tests: 0,
        }
    }

    pub fn run(&mut self) -> Result<(), Failure> {
        print(HEADER)?;
        let (search, mut saving) = (self.search, Timer::default());
        while self.prove_found()?
            && let Some(from) = self.scope.after(self.saved.done.as_ref())
        {
            let sieve = self.sieve(&from, &mut saving)?;
            self.report(&from);
            let mut outcomes = search.tests(&sieve, &from);
            while self.prove_found()? {
                let Some(tested) = outcomes.next() else {
                    self.saved.done = Some(sieve.block.last.clone());
                    break;
                };
                self.record(tested)?;
                saving.if_due(|| self.save(Some(&sieve), false))?;
            }
        }
        self.save(None, true)?;
        self.finish_proofs()
    }

    /// The sieve of the next block. Work that is finished does not wait for a long one.
    fn sieve(&mut self, from: &Place, saving: &mut Timer) -> Result<Sieve, Failure> {
        let (search, start, mut is_settled) = (self.search, Instant::now(), false);
        saving.if_due(|| self.save(None, false))?;
        search.sieve(from, |sieving| {
            report::sieving(self.progress, sieving);
            if !is_settled && start.elapsed() >= LONG_SIEVE {
                is_settled = true;
                self.save(None, false)?;
                self.finish_proofs()?;
            }
            Ok(())
        })
    }

    fn record(&mut self, outcomes: Vec<Tested>) -> Result<(), Failure> {
        for tested in &outcomes {
            if let Some(residues) = &mut self.residues {
                residues.add(self.scope, tested)?;
            }
            if tested.verdict.is_probable_prime {
                self.saved.found.push(tested.place.clone());
            }
        }
        self.tests += outcomes.len() as u64;
        if let Some(Tested { place, .. }) = outcomes.into_iter().next_back() {
            self.report(&place);
            self.saved.done = Some(place);
        }
        Ok(())
    }

    /// Saves the progress, which may lie `within` the block of a sieve. The order of these steps leaves
    /// files that fit each other, wherever a kill comes.
    fn save(&mut self, within: Option<&Sieve>, is_over: bool) -> Result<(), Failure> {
        within.inspect(|sieve| self.search.pin(sieve));
        self.residues.iter_mut().try_for_each(Residues::sync)?;
        self.saved.write()?;
        if let Some(done) = &self.saved.done {
            self.search.clear_away(done, is_over);
        }
        Ok(())
    }

    fn finish_proofs(&mut self) -> Result<(), Failure> {
        while let Some(finished) = self.queue.take()? {
            self.show(finished)?;
        }
        Ok(())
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

    fn report(&mut self, place: &Place) {
        let (fraction, time_left) = match self.scope.fraction(place) {
            Some(fraction) => {
                let (start, before) = *self.began.get_or_insert((Instant::now(), fraction));
                let seconds =
                    start.elapsed().as_secs_f64() * (1.0 - fraction) / (fraction - before);
                (fraction, Duration::try_from_secs_f64(seconds).ok())
            }
            None => (self.proved as f64 / self.wanted.unwrap_or(1) as f64, None),
        };
        let (n, tests, proved) = (place.n, self.tests, self.proved);
        let what = format_args!("n = {n}, {tests} tested, {proved} found");
        self.progress.report(fraction, time_left, what);
    }
}
