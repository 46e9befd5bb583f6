//! The special form of a long number, from its formula, its structure or its digits.

use rug::Integer;
use rug::ops::Pow;

use super::cm;
use super::factoring::{small_primes, valuation};
use super::plan::Plan;
use crate::Hints;
use crate::algebra::quadratic::Quadratic;
use crate::arith::SpecialForm;
use crate::arith::floating::SPECIAL_FROM;

/// A base is guessed from its primes below this.
const PRIME_BOUND: u64 = 1 << 16;
/// The norm of a short γ has at most this many bits, and so no prime divides it more often.
const MAX_COFACTOR_BITS: u32 = 48;

/// A form that the hints show, or the digits of n and of n ± 1.
pub fn from_hints(n: &Integer, hints: &Hints) -> Option<SpecialForm> {
    if n.significant_bits() < SPECIAL_FROM {
        return None;
    }
    let mut elements = hints
        .elements
        .iter()
        .filter_map(|hint| cm::element(hint, n));
    elements
        .find_map(|alpha| of_element(n, &alpha, &hints.bases))
        .or_else(|| {
            // A root of a base is tried before the base itself, since it gives digits of more even
            // size.
            let given = [2.into(), 10.into()]
                .into_iter()
                .chain(hints.bases.iter().cloned());
            let guessed = [-1, 1]
                .into_iter()
                .flat_map(|c| bases_of(Integer::from(n + c)));
            given
                .chain(guessed)
                .find_map(|base| SpecialForm::of_integer(n, &base))
        })
}

/// A form that the search for a `cm` step has brought out.
pub fn from_plan(n: &Integer, plan: &Plan) -> Option<SpecialForm> {
    match plan {
        Plan::Cm(structure) if n.significant_bits() >= SPECIAL_FROM => {
            of_element(n, &structure.psi, &[])
        }
        _ => None,
    }
}

/// The special form γι^e + b of α, whose norm is n. `norms` are the norms of likely bases ι. If b
/// is a unit, any other base is found too.
fn of_element(n: &Integer, alpha: &Quadratic, norms: &[Integer]) -> Option<SpecialForm> {
    let less_one = |unit: Quadratic| bases_of(unit.plus(Integer::NEG_ONE).norm());
    let guessed = alpha.associates().into_iter().flat_map(less_one);
    let mut norms = norms.iter().cloned().chain(guessed);
    norms.find_map(|norm| SpecialForm::of_norm(n, alpha.d, [&alpha.t, &alpha.v], &norm))
}

/// The candidate bases, ascending: short numbers such that x may be a high power of one, times a
/// short cofactor.
fn bases_of(x: Integer) -> Vec<Integer> {
    let (primes, rest) = small_primes(x.clone(), PRIME_BOUND);
    if rest.significant_bits() > MAX_COFACTOR_BITS {
        return Vec::new();
    }
    let counted = primes.into_iter().map(|q| (valuation(&x, &q), q));
    let high_power = Vec::from_iter(counted.filter(|&(count, _)| count > MAX_COFACTOR_BITS));
    let Some(most) = high_power.iter().map(|&(count, _)| count).max() else {
        return Vec::new();
    };
    // The commonest prime divides the base this many times, and the others in proportion.
    let base = |times: u32| {
        let share =
            |count: u32| (f64::from(count) * f64::from(times) / f64::from(most)).round() as u32;
        high_power
            .iter()
            .map(|(count, q)| q.clone().pow(share(*count)))
            .product::<Integer>()
    };
    let bases = (1..).map(base);
    bases
        .take_while(|base| base.significant_bits() <= SpecialForm::SHORT_BITS)
        .collect()
}
