//! Which method proves one number of the chain.

use rug::Integer;

use super::ecpp::{self, Descent};
use super::field::Effort;
use super::plan::Plan;
use super::radicals::Radicals;
use super::{Run, cm, field, needs_step, power_seconds};
use crate::algebra::NotPrime;
use crate::{Error, Method};

/// A `cm` step is kept at up to this many times ECPP's estimate. It records the number's structure in
/// one step, and only a high degree k on a short number comes near the limit.
const CM_ALLOWANCE: f64 = 5.0;
/// A `field` step is kept if it costs no more than this many powers beyond ECPP's estimate.
const FIELD_ALLOWANCE: f64 = 8.0;

const NO_CM: &str = "the cm method does not apply: \
    no discriminant down to -10000 gives the number a large enough smooth order";
const NO_FIELD: &str = "the field method does not apply: \
    too little of N^k - 1 is factored for k = 1, 2, 3, 4 and 6";

/// Why no plan was found.
pub enum Failure {
    /// The number did something that no prime does.
    Suspect(Integer),
    Final(Error),
}

/// A plan for n by `method`. A number that is not `structured` came from a curve's order, and gets
/// only the cheap look at n ± 1 that the descent takes.
pub fn plan(
    run: &Run,
    descent: &mut Descent,
    n: &Integer,
    method: Method,
    structured: bool,
) -> Result<Plan, Failure> {
    let radicals = &mut Radicals::new(run, n);
    let suspect = |NotPrime| Failure::Suspect(n.clone());
    let refuse = |reason: &str| Failure::Final(Error::NotApplicable(reason.into()));
    match method {
        Method::Cm => {
            for scope in cm::Scope::widest(n.significant_bits()) {
                if let Some(structure) = cm::find(radicals, &scope).map_err(suspect)? {
                    return Ok(Plan::Cm(structure));
                }
            }
            Err(refuse(NO_CM))
        }
        Method::Field => [Effort::Glance, Effort::Look, Effort::Hunt]
            .into_iter()
            .find_map(|effort| field::find(run.options, n, effort))
            .map(Plan::Field)
            .ok_or_else(|| refuse(NO_FIELD)),
        Method::Ecpp => descent.next(radicals, false).map_err(suspect),
        Method::Auto => {
            let found = if structured {
                by_structure(radicals).map_err(suspect)?
            } else {
                None
            };
            found.map_or_else(|| descent.next(radicals, true).map_err(suspect), Ok)
        }
    }
}

/// The cheapest `cm` or `field` plan, if ECPP is not cheaper still. The quickest searches come first.
fn by_structure(radicals: &mut Radicals) -> Result<Option<Plan>, NotPrime> {
    let (options, n) = (radicals.run.options, radicals.n);
    let bits = n.significant_bits();
    let complete = |plan: &Plan| !plan.primes().iter().any(needs_step);
    let glance = field::find(options, n, Effort::Glance).map(Plan::Field);
    if glance.as_ref().is_some_and(complete) {
        return Ok(glance);
    }
    let general = ecpp::seconds(bits) / power_seconds(bits);
    let curve = cm::find(radicals, &cm::Scope::within(bits, CM_ALLOWANCE * general))?.map(Plan::Cm);
    if glance.is_none() && curve.as_ref().is_some_and(complete) {
        return Ok(curve);
    }
    let worthwhile =
        |plan: &Plan| plan.seconds(n) / power_seconds(bits) < general + FIELD_ALLOWANCE;
    let look = field::find(options, n, Effort::Look)
        .map(Plan::Field)
        .filter(worthwhile);
    Ok([glance, curve, look]
        .into_iter()
        .flatten()
        .min_by(|a, b| a.seconds(n).total_cmp(&b.seconds(n))))
}
