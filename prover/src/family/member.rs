//! One number of a family, as the prover takes it and as people read it.

use rug::Integer;
use rug::ops::Pow;

use super::scope::{Place, SearchScope};
use crate::algebra::quadratic::Quadratic;
use crate::input::expression::Value;
use crate::{Hints, Method, QuadraticHint};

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
        let expression = expression(&gamma, &power_and_offset(scope, place.n, term.offset));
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
            expression,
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

/// An expression for the number at each place.
pub fn expressions(
    scope: &SearchScope,
    places: impl Iterator<Item = Place>,
) -> impl Iterator<Item = String> {
    // Exponents begin at 1.
    let mut row = (0, String::new());
    places.map(move |Place { n, gamma }| {
        if row.0 != n {
            row = (n, power_and_offset(scope, n, scope.term(n).offset));
        }
        expression(&scope.gamma(&gamma), &row.1)
    })
}

fn expression(gamma: &Value, power_and_offset: &str) -> String {
    match gamma {
        Value::Rational(gamma) if *gamma == 1 => format!("norm({power_and_offset})"),
        Value::Rational(gamma) => format!("norm({gamma}*{power_and_offset})"),
        Value::Quadratic(_) => format!("norm(({gamma})*{power_and_offset})"),
    }
}

/// ι^n + b_n, as text.
fn power_and_offset(scope: &SearchScope, n: u32, offset: Quadratic) -> String {
    let iota = Value::from(scope.sequence.iota.clone());
    let offset = Value::from(offset).to_string();
    let plus = if offset.starts_with('-') { "" } else { "+" };
    format!("({iota})^{n}{plus}{offset}")
}
