//! The two phases of a proof: first a plan for every number of the chain, and then each plan's
//! step. A number with its plan is a *link* of the chain.
//!
//! A step passes its checks before it is saved. If a step cannot be built, it is tried once more
//! from the start, and then its number is planned again. All other work is kept.

use std::collections::HashMap;
use std::sync::Arc;

use ecprove_schema::Step;
use rug::Integer;

use super::choice::{self, Failure};
use super::ecpp::{self, Descent};
use super::plan::Plan;
use super::progress_tracker::FINDING;
use super::run::Run;
use super::screening::EarlyStep;
use super::sizes::{modexp_seconds, needs_step};
use super::step::{Build, Built, decode, passes};
use crate::arith::Modulus;
use crate::jobs::{Priority, Ticket};
use crate::{Error, Method, arith, checking};

/// A prime on which this many plans have failed shows a fault in the prover or the machine.
const MAX_FAILURES: u32 = 6;
/// From this many bits, a build may take long enough for its loops to be worth saving.
const JOURNALED_FROM: u32 = 1_024;

/// The steps that prove n, each with its own number. n has passed the tests for compositeness.
/// Every step has passed its checks, unless the caller turned verification off: then only the steps
/// that were saved have been checked.
pub fn steps(
    run: &Run,
    n: &Integer,
    early_step: Option<EarlyStep>,
) -> Result<Vec<(Integer, Step)>, Error> {
    let mut chain = Chain {
        run,
        early_step,
        descent: Descent::default(),
        links: Vec::new(),
        earlier: HashMap::new(),
        failures: HashMap::new(),
    };
    loop {
        match chain.find(n).and_then(|()| chain.finish()) {
            Ok(steps) => return Ok(steps),
            Err(Failure::Fatal(error)) => return Err(error),
            Err(Failure::Suspect(q)) => chain.recover(q)?,
        }
    }
}

struct Link {
    n: Integer,
    plan: Plan,
    /// Whether the plan comes from the number's own structure, and not from ECPP's descent.
    structured: bool,
    /// The step as [`Plan::build`] encodes it, once there is one.
    step: Option<Vec<u8>>,
    ticket: Option<Ticket<Built>>,
    /// Whether a build has failed.
    failed: bool,
}

struct Chain<'a> {
    run: &'a Run<'a>,
    /// The first link's plan and step, if they were made during the test. That link takes them.
    early_step: Option<EarlyStep>,
    descent: Descent,
    links: Vec<Link>,
    /// The links from before a failure. They are reused if the new chain reaches their numbers.
    earlier: HashMap<Integer, Link>,
    /// How many plans have failed on each prime.
    failures: HashMap<Integer, u32>,
}

impl Chain<'_> {
    /// The first phase, which plans every link. Steps are built meanwhile, but only by workers that
    /// the search leaves idle.
    fn find(&mut self, n: &Integer) -> Result<(), Failure> {
        let (run, asked) = (self.run, self.run.options.method);
        let below = if asked == Method::Ecpp {
            asked
        } else {
            Method::Auto
        };
        // The numbers that still need a plan, with the next one last. Each has its method, and
        // whether to look for structure in it.
        let mut pending = Vec::from_iter(needs_step(n).then(|| (n.clone(), asked, true)));
        while let Some((n, method, structured)) = pending.pop() {
            let (earlier, early_step) = (self.earlier.remove(&n), self.early_step.take());
            let link = match earlier.filter(|link| self.allows(&link.plan)) {
                Some(link) => link,
                None => {
                    // Planning from the structure again would only repeat the plan that has failed.
                    let failures = self.failures.get(&n).copied().unwrap_or(0);
                    let structured = structured && (failures < 2 || method != Method::Auto);
                    let left = pending.iter().map(|(q, ..)| q).chain([&n]);
                    let work = left.map(|q| ecpp::seconds(q.significant_bits())).sum();
                    let plan = match &early_step {
                        Some(EarlyStep { plan, .. }) => plan.clone(),
                        None => self.plan(&n, method, structured, work)?,
                    };
                    Link {
                        structured: structured && !matches!(plan, Plan::Ecpp(_)),
                        step: None,
                        ticket: None,
                        failed: failures > 0,
                        n,
                        plan,
                    }
                }
            };
            if matches!(link.plan, Plan::Ecpp(_)) {
                choice::finish_testing(run, &link.n)?;
                self.descent.note_link(&link.n);
            }
            let primes = link.plan.primes().into_iter().rev().filter(needs_step);
            pending.extend(primes.map(|q| (q, below, link.structured)));
            let (is_top, idle) = (
                self.links.is_empty(),
                link.step.is_none() && link.ticket.is_none(),
            );
            self.links.push(link);
            if let Some(link) = self.links.last_mut().filter(|_| idle) {
                match early_step {
                    Some(EarlyStep { step, .. }) => link.finish_here(run, step)?,
                    None => link.start(run, is_top)?,
                }
            }
            self.gather()?;
        }
        self.earlier.clear();
        Ok(())
    }

    fn allows(&self, plan: &Plan) -> bool {
        !plan
            .primes()
            .iter()
            .any(|q| self.descent.excluded.contains(q))
    }

    /// A saved plan for n, or a new one. `work` is the estimated time that the search has left.
    fn plan(
        &mut self,
        n: &Integer,
        method: Method,
        structured: bool,
        work: f64,
    ) -> Result<Plan, Failure> {
        let (run, store) = (self.run, &self.run.progress.store);
        for plan in store.plans(n, method) {
            if !plan.suits(n) {
                run.progress
                    .warn_of(n, "a saved plan is wrong, and is found again");
            } else if self.allows(&plan) {
                return Ok(plan);
            }
            store.discard(n, &plan);
        }
        run.progress.remaining(FINDING, n, work);
        let plan = choice::plan(run, &mut self.descent, n, method, structured, work)?;
        store.save_plan(n, &plan);
        Ok(plan)
    }

    /// Takes, and saves, every step that a worker has finished.
    fn gather(&mut self) -> Result<(), Failure> {
        for link in &mut self.links {
            if let Some(ticket) = link.ticket.take_if(|ticket| ticket.is_ready()) {
                link.accept(self.run, ticket.wait())?;
            }
        }
        Ok(())
    }

    /// The second phase, which waits until every step is built.
    fn finish(&mut self) -> Result<Vec<(Integer, Step)>, Failure> {
        for i in 0..self.links.len() {
            self.gather()?;
            let open = self.links.iter().filter(|link| link.ticket.is_some());
            let work = open
                .map(|link| link.plan.modexps() * modexp_seconds(link.n.significant_bits()))
                .sum();
            let link = &mut self.links[i];
            while let Some(ticket) = link.ticket.take() {
                self.run
                    .progress
                    .remaining("building the curves", &link.n, work);
                link.accept(self.run, ticket.wait())?;
            }
        }
        let step = |link: Link| {
            let step = link.step.and_then(|bytes| decode(&link.n, &bytes));
            let fault = || Failure::Fatal(Error::Internal("a step does not decode".into()));
            Ok((link.n, step.ok_or_else(fault)?))
        };
        self.links.drain(..).map(step).collect()
    }

    /// Prepares to plan the chain again, after no plan or no step was found for q.
    fn recover(&mut self, q: Integer) -> Result<(), Error> {
        let (run, links) = (self.run, self.links.drain(..));
        self.earlier
            .extend(links.map(|link| (link.n.clone(), link)));
        let link = self.earlier.remove(&q);
        if let Some(link) = &link {
            run.progress.store.discard(&q, &link.plan);
        }
        run.finish_testing(&q)?;
        // The descent tests its primes to one base only, so q may be a pseudoprime. If it is, no
        // later link may lead to it.
        if arith::probable_prime(&q, run.options.backend).is_err()
            && !self.descent.excluded.contains(&q)
        {
            self.descent.excluded.push(q);
            return Ok(());
        }
        let failures = self.failures.entry(q.clone()).or_default();
        *failures += 1;
        if *failures == MAX_FAILURES {
            return Err(Error::Internal(format!(
                "{q} passes BPSW, but no step could be built for it"
            )));
        }
        run.progress
            .warn_of(&q, "no step could be built, so its link is planned again");
        if let Some(link) = link.filter(|link| !link.structured) {
            self.descent.excluded.extend(link.plan.primes());
        }
        Ok(())
    }
}

impl Link {
    /// Takes the saved step if it is known to have passed its checks. Otherwise it starts to check
    /// that step, or to build a new one.
    fn start(&mut self, run: &Run, is_top: bool) -> Result<(), Failure> {
        let store = &run.progress.store;
        let saved = store.step(&self.n, &self.plan);
        if saved.as_ref().is_some_and(|step| store.has_passed(step)) {
            self.step = saved;
        } else if self.structured {
            self.build_here(run, saved, is_top)?;
        } else {
            self.submit(run, saved);
        }
        Ok(())
    }

    /// Checks or builds the step in this process. A step that comes from a number's structure is
    /// most of the proof, so it gets all cores and shows its progress.
    fn build_here(
        &mut self,
        run: &Run,
        saved: Option<Vec<u8>>,
        is_top: bool,
    ) -> Result<(), Failure> {
        if let Some(step) = saved {
            if self.check_here(run, &step)? {
                return self.accept(run, Built::Kept);
            }
            run.progress.warn_of(&self.n, SAVED_STEP_FAILS);
        }
        if !is_top {
            run.retest(&self.n)
                .map_err(|_| Failure::Suspect(self.n.clone()))?;
        }
        let (n, plan, backend) = (&self.n, &self.plan, run.options.backend);
        let (stage, work) = plan.stage(n);
        run.progress.begin(stage, n, work);
        let piece = plan.ring_cost() * arith::real_seconds(backend, n.significant_bits());
        // A rounding error would recur, so a second build uses exact arithmetic.
        let modulus = Modulus::new(backend, run.journaled(n, Some(plan)), self.failed);
        let build = || plan.build(modulus, backend, run.options.seed, false);
        self.finish_here(run, arith::on_cores(run.threads(), piece, build))
    }

    /// Checks and saves what a build in this process gave.
    fn finish_here(&mut self, run: &Run, built: Option<Vec<u8>>) -> Result<(), Failure> {
        match built {
            // An unchecked step is not saved. Its loops are saved, and rebuild it at little cost.
            Some(step) if !run.options.verify => self.step = Some(step),
            Some(step) if self.check_here(run, &step)? => self.keep(run, step),
            _ => {
                run.progress.store.discard_loops("");
                return Err(Failure::Suspect(self.n.clone()));
            }
        }
        Ok(())
    }

    fn check_here(&self, run: &Run, step: &[u8]) -> Result<bool, Failure> {
        let (n, setting) = (&self.n, run.journaled(&self.n, Some(&self.plan)));
        run.progress.begin("verifying", n, 1.0);
        let progress = Arc::clone(&run.progress);
        let progress = Some(Arc::new(move |fraction| progress.reach(fraction)) as _);
        let (backend, threads) = (run.options.backend, run.threads());
        // Before a failed check is repeated in exact arithmetic, run the Lucas test. It is far
        // quicker, and may show that n is composite.
        let mut tested = Ok(());
        let is_worth_repeating = || {
            tested = run.finish_testing(n);
            run.progress.begin("verifying", n, 1.0);
            tested.is_ok()
        };
        let passed = passes(n, &self.plan, step, |step| {
            checking::check_own_step(
                &setting,
                step,
                backend,
                threads,
                progress,
                is_worth_repeating,
            )
        });
        tested.map(|()| passed).map_err(Failure::Fatal)
    }

    fn submit(&mut self, run: &Run, saved: Option<Vec<u8>>) {
        let journaled = self.n.significant_bits() >= JOURNALED_FROM;
        let job = Build {
            n: self.n.clone(),
            plan: self.plan.clone(),
            saved,
            loops: journaled.then(|| run.progress.loops_for(&self.n)).flatten(),
            checked: run.options.verify || run.progress.store.is_active(),
            exact: self.failed,
            backend: run.options.backend,
            seed: run.options.seed,
        };
        #[cfg(test)]
        let job = super::recovery_tests::tampered(job);
        let notes = run.progress.notes_for(&self.n);
        self.ticket = Some(run.pool.submit_noting(job, Priority::Later, notes));
    }

    fn accept(&mut self, run: &Run, built: Built) -> Result<(), Failure> {
        let store = &run.progress.store;
        match built {
            Built::Kept => {
                self.step = store.step(&self.n, &self.plan);
                self.step.iter().for_each(|step| store.mark_passed(step));
            }
            Built::New(step) => {
                if store.step(&self.n, &self.plan).is_some() {
                    run.progress.warn_of(&self.n, SAVED_STEP_FAILS);
                }
                self.keep(run, step);
            }
            Built::Unchecked(step) => self.step = Some(step),
            Built::Failed => {}
        }
        run.progress.discard_loops_for(&self.n);
        if self.step.is_none() {
            // The fault may have been transient, or in a saved loop, so the build gets a second
            // try.
            if std::mem::replace(&mut self.failed, true) {
                return Err(Failure::Suspect(self.n.clone()));
            }
            self.submit(run, None);
        }
        Ok(())
    }

    /// Saves a step that has passed.
    fn keep(&mut self, run: &Run, step: Vec<u8>) {
        run.progress.store.save_step(&self.n, &self.plan, &step);
        run.progress.store.mark_passed(&step);
        self.step = Some(step);
    }
}

const SAVED_STEP_FAILS: &str = "a saved step fails its check, and is built again";
