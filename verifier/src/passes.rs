//! Makes every check of every step, in three passes: the cheap checks first.

use ecprove_schema::{self as schema, Step};
use rug::Integer;

use crate::{Claim, Engine, Options, Outcome, Products, Ring, Runner, Text, Tick, Verdict};
use crate::{cm, cores::in_parallel, ecpp, field, label, progress};

/// What a check costs. Each cost is one pass over all the steps, so a check may rely on every
/// cheaper one, and on those of its own cost that come before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    /// A few products.
    Quick,
    /// Some thousands of products at most, or a run of Euclid's algorithm.
    Medium,
    /// Some products for each bit of n.
    Long,
}

/// Makes every check of every claim. `long` chooses the arithmetic of the long checks.
pub fn check_all<'a>(
    claims: impl Iterator<Item = Claim<'a>> + Clone + Send,
    options: &Options,
    long: Runner,
) -> Outcome {
    let (done, total) = (0.0.into(), claims.clone().map(|it| progress::estimate(&it).1).sum());
    // The ring of an `ecpp` step is Z/n, which has degree 1 and f = x.
    let integers = schema::Ring { f: vec![0.into()], sigma: vec![0.into()] };
    [Cost::Quick, Cost::Medium, Cost::Long].into_iter().try_for_each(|cost| {
        in_parallel(claims.clone(), options.threads, |claim| {
            let ring = match claim.step {
                Step::Cm(step) => &step.ring,
                Step::Field(step) => &step.ring,
                Step::Ecpp(_) => &integers,
            };
            let ring = Ring::new(&claim.n, &ring.f, &ring.sigma, &*options.interrupt);
            let tick = &progress::ticker(claim, &done, total, options);
            let task = Task { claim, version: options.version, cost, ring, tick };
            if cost == Cost::Long { long(&task) } else { task.run() }
        })
    })
}

/// Some of one step's checks, which wait for an arithmetic to run on.
pub struct Task<'a> {
    pub(crate) claim: &'a Claim<'a>,
    pub(crate) version: u64,
    cost: Cost,
    ring: Ring<'a>,
    tick: Tick<'a>,
}

impl Task<'_> {
    /// The ring: n, and the k coefficients of f below its leading 1, each least in absolute value.
    pub fn ring(&self) -> (&Integer, &[Integer]) {
        (self.ring.n, &self.ring.f)
    }

    /// Runs the checks on plain GMP.
    pub fn run(&self) -> Outcome {
        self.run_on(&self.ring)
    }

    /// Runs the checks with these products, which must be those of [`Task::ring`].
    pub fn run_on(&self, products: &impl Products) -> Outcome {
        let engine = &Engine { ring: &self.ring, products, tick: self.tick };
        match self.claim.step {
            Step::Cm(step) => cm::check(step, self, engine),
            Step::Field(step) => field::check(step, self, engine),
            Step::Ecpp(step) => ecpp::check(step, self, engine),
        }
    }

    /// Makes one check, if it has this task's cost.
    pub(crate) fn check(&self, name: Text, cost: Cost, test: impl Fn() -> Verdict) -> Outcome {
        let verdict = if cost == self.cost { test() } else { Ok(()) };
        verdict.map_err(|reason| label(name)(reason).at(self.claim.place))
    }
}
