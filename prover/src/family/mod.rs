//! The search for primes among Norm(γ·ι^n + b_n), where b_n is a root of unity modulo ι^n.

mod saved;
mod scope;
mod search;
mod sequence;
mod sieve;

use rug::Integer;
use rug::ops::Pow;

use crate::algebra::quadratic::Quadratic;
use crate::input::expression::Value;
use crate::jobs::Kind;
use crate::{Hints, Method, QuadraticHint};
pub use saved::Saved;
pub use scope::{Gamma, Place, SearchScope, Shard};
pub use search::{SieveCandidates, TestCandidates, search};
pub use sequence::Sequence;

/// One number of a family.
pub struct Member {
    pub number: Integer,
    pub gamma: Value,
    /// Evaluates to the number.
    pub expression: String,
    pub hints: Hints,
    /// `Cm`, unless γ is so large that ι^n is too small a part of the number.
    pub method: Method,
}

impl Member {
    pub fn new(scope: &SearchScope, place: &Place) -> Self {
        let term = scope.term(place.n);
        let element = term.at(&place.gamma);
        let number = element.norm();
        let gamma = scope.gamma(&place.gamma);
        let factor = match &gamma {
            Value::Rational(gamma) if *gamma == 1 => String::new(),
            Value::Rational(gamma) => format!("{gamma}*"),
            Value::Quadratic(_) => format!("({gamma})*"),
        };
        let iota = Value::from(scope.sequence.iota.clone());
        let offset = Value::from(term.offset).to_string();
        let plus = if offset.starts_with('-') { "" } else { "+" };
        let Quadratic { d, t, v } = element;
        let reach = scope.sequence.iota.norm().pow(2 * place.n);
        Self {
            method: if reach > number {
                Method::Cm
            } else {
                Method::Auto
            },
            number,
            gamma,
            expression: format!("norm({factor}({iota})^{}{plus}{offset})", place.n),
            hints: Hints {
                discriminants: vec![d],
                primes: scope.sequence.primes.clone(),
                elements: vec![QuadraticHint { d, t, v }],
                factors: Vec::new(),
                bases: vec![scope.sequence.iota.norm()],
            },
        }
    }
}

/// The jobs that a search submits.
pub(crate) const JOBS: &[Kind] = &[Kind::of::<SieveCandidates>(), Kind::of::<TestCandidates>()];
