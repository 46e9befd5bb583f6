//! Which method proves one number of the chain.

use rug::Integer;

use super::cm;
use super::ecpp::{self, Descent};
use super::field::{CyclotomicFactors, Goal, Subgroup};
use super::plan::Plan;
use super::progress_tracker::{FACTORING, FINDING, SCANNING};
use super::run::Run;
use super::sizes::{modexp_seconds, needs_step};
use super::square_roots::SquareRoots;
use crate::algebra::NotPrime;
use crate::arith::slowdown;
use crate::{Error, Method};

/// A `cm` step is preferred while its estimate is at most this many times ECPP's, because it
/// records the number's structure in one step. Only a high degree k on a short number comes near
/// the limit.
const CM_ALLOWANCE: f64 = 5.0;
/// Trial division goes at least this far where a `field` step is demanded.
const DEMANDED_TRIAL_BOUND: u64 = 1 << 22;

const NO_CM: &str = "the cm method does not apply: \
    no discriminant down to -10000 gives the number a large enough smooth order";

/// Why no plan was found.
pub enum Failure {
    /// The number did something that no prime does.
    Suspect(Integer),
    Fatal(Error),
}

/// Finishes BPSW on n, which must be done before a long search or a refusal.
pub fn finish_testing(run: &Run, n: &Integer) -> Result<(), Failure> {
    run.finish_testing(n).map_err(Failure::Fatal)
}

fn refusal(reason: &str) -> Failure {
    Failure::Fatal(Error::NotApplicable(reason.into()))
}

/// A plan for n by `method`. A number that is not `structured` came from a curve's order, and the
/// descent's trial division of n ± 1 is its only search for a `field` step. `work` is the estimated
/// time that the whole search has left.
pub fn plan(
    run: &Run,
    descent: &mut Descent,
    n: &Integer,
    method: Method,
    structured: bool,
    work: f64,
) -> Result<Plan, Failure> {
    let square_roots = &mut SquareRoots::new(run.pool, run.options, n);
    match method {
        Method::Cm => {
            run.progress.begin(SCANNING, n, 1.0);
            for scope in cm::Scope::widest(n.significant_bits()) {
                if let Some(structure) = scan_for_cm(run, square_roots, &scope)? {
                    return Ok(Plan::Cm(structure));
                }
            }
            finish_testing(run, n).and(Err(refusal(NO_CM)))
        }
        Method::Field => by_field(run, n).map(Plan::Field),
        Method::Ecpp | Method::Auto => {
            let auto = method == Method::Auto;
            if auto
                && structured
                && let Some(plan) = by_structure(run, square_roots)?
            {
                return Ok(plan);
            }
            finish_testing(run, n)?;
            if structured {
                // Other stages may have come between.
                run.progress.remaining(FINDING, n, work);
            }
            let (bits, workers) = (n.significant_bits(), run.pool.workers());
            let seconds = slowdown(run.options.backend, bits) * ecpp::seconds(bits);
            run.progress.expect(seconds / workers as f64);
            let link = descent.next_link(square_roots, auto);
            link.map(Plan::from)
                .map_err(|NotPrime| Failure::Suspect(n.clone()))
        }
    }
}

/// The result of [`plan`] for the number to be proved, if that can be found with no exponentiation
/// modulo n. A hinted norm is examined only if n has a special form, because otherwise its base may
/// be long and need a primality test of its own.
pub fn quick_plan(run: &Run, n: &Integer, is_special: bool) -> Option<Plan> {
    let (bits, method) = (n.significant_bits(), run.options.method);
    let hinted = |scope| {
        is_special
            .then(|| cm::find_quickly(run.pool, run.options, n, &scope))?
            .map(Plan::Cm)
    };
    match method {
        Method::Ecpp => None,
        Method::Cm => hinted(cm::Scope::widest(bits).next()?),
        Method::Field | Method::Auto => match CyclotomicFactors::new(run.options, n).trial_divide()
        {
            Some(found) => found.is_good_enough(n).then_some(Plan::Field(found)),
            None if method == Method::Auto => hinted(automatic_scope(bits)).filter(is_complete),
            None => None,
        },
    }
}

fn scan_for_cm(
    run: &Run,
    square_roots: &mut SquareRoots,
    scope: &cm::Scope,
) -> Result<Option<cm::Structure>, Failure> {
    let found = cm::find(square_roots, scope, |fraction| run.progress.reach(fraction));
    found.map_err(|NotPrime| Failure::Suspect(square_roots.n.clone()))
}

fn automatic_scope(bits: u32) -> cm::Scope {
    cm::Scope::within(
        bits,
        CM_ALLOWANCE * ecpp::seconds(bits) / modexp_seconds(bits),
    )
}

/// Whether its step is the whole proof.
fn is_complete(plan: &Plan) -> bool {
    !plan.primes().iter().any(needs_step)
}

/// The best `field` step that the full search finds, or else an error that says what is lacking.
fn by_field(run: &Run, n: &Integer) -> Result<Subgroup, Failure> {
    let mut factors = CyclotomicFactors::new(run.options, n);
    let is_good_enough = |found: &Subgroup| found.is_good_enough(n);
    run.progress.begin(FACTORING, n, 1.0);
    if let Some(found) = factors.trial_divide().filter(is_good_enough) {
        return Ok(found);
    }
    finish_testing(run, n)?;
    run.progress.begin(FACTORING, n, 1.0);
    (factors
        .divide_further(DEMANDED_TRIAL_BOUND)
        .filter(is_good_enough))
    .or_else(|| factors.run_ecm(run.pool, Goal::Demanded, |done| run.progress.reach(done)))
    .ok_or_else(|| refusal(&factors.shortfall()))
}

/// The cheapest `cm` or `field` plan, if ECPP is not cheaper still. The quickest searches come first.
fn by_structure(run: &Run, square_roots: &mut SquareRoots) -> Result<Option<Plan>, Failure> {
    let n = square_roots.n;
    let bits = n.significant_bits();
    let mut factors = CyclotomicFactors::new(run.options, n);
    let is_good_enough = |found: &Subgroup| found.is_good_enough(n);
    run.progress.begin(FACTORING, n, 1.0);
    let by_division = factors.trial_divide();
    if by_division.as_ref().is_some_and(is_good_enough) {
        return Ok(by_division.map(Plan::Field));
    }
    let general = ecpp::seconds(bits);
    run.progress.begin(SCANNING, n, 1.0);
    let curve = scan_for_cm(run, square_roots, &automatic_scope(bits))?.map(Plan::Cm);
    if by_division.is_none() && curve.as_ref().is_some_and(is_complete) {
        return Ok(curve);
    }
    finish_testing(run, n)?;
    run.progress.begin(FACTORING, n, 1.0);
    let by_curve = curve.as_ref().map_or(f64::INFINITY, |plan| plan.seconds(n));
    let goal = Goal::Beat(general.min(by_curve));
    let field = (factors.divide_further(0).filter(is_good_enough))
        .or_else(|| factors.run_ecm(run.pool, goal, |done| run.progress.reach(done)))
        .filter(|found| found.rivals_ecpp(n) && found.price(n) <= by_curve);
    Ok(field.map(Plan::Field).or(curve))
}
