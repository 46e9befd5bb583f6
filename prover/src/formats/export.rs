//! Writes a certificate in Primo's format 4, or as PARI/GP's ECPP vector. Each holds one chain.

use std::collections::HashMap;

use ecprove_schema::{Curve, Ecpp, Field, Step};
use rug::Integer;
use rug::ops::RemRounding;

use super::classical::{NMinusOne, NPlusOne};
use super::elliptic::{Twisted, prime_of};
use super::primo::{HEADER, lucas_parameters};
use crate::describe::{digits, step_name};
use crate::methods::needs_step;
use crate::{Backend, Certificate, Error};

/// How the refusal of a step ends.
pub const PROVE_AGAIN: &str = "prove the number again by ECPP";

/// A Primo step's base, or its Q, is sought below this.
const PARAMETER_BOUND: u32 = 1 << 20;
/// The most of those values that get a full-length test. For a prime, each fails it with
/// probability 1/R.
const TRIALS: usize = 8;

/// A step that another format holds, and the one number on which it then rests.
type Written = (String, Integer);

/// The text of each step of the chain. `link` is `None` for a step that `format` cannot hold.
fn chain(
    certificate: &Certificate,
    format: &str,
    link: impl Fn(&Integer, &Step) -> Option<Written>,
) -> Result<Vec<String>, Error> {
    let numbers = ecverify::walk(certificate).map_err(|e| Error::BadInput(e.to_string()))?;
    // A step's primes come after it, so looking up each number's last step always leads onward.
    let places: HashMap<_, usize> = numbers.iter().zip(0..).collect();
    let mut texts = Vec::new();
    let mut n = certificate.n.clone();
    while needs_step(&n) {
        let place = places[&n];
        let step = &certificate.steps[place];
        let (text, next) = link(&n, step).ok_or_else(|| {
            Error::NotApplicable(format!(
                "step {}, a {} step for a number of {} digits, has no counterpart in the {format} \
                 format; to get a chain that has, {PROVE_AGAIN}",
                place + 1,
                step_name(step),
                digits(&n),
            ))
        })?;
        texts.push(text);
        n = next;
    }
    Ok(texts)
}

/// The text that PARI/GP's `read` takes, and `primecertisvalid` checks.
pub fn to_pari(certificate: &Certificate) -> Result<String, Error> {
    let steps = chain(certificate, "pari", |n, step| {
        let Step::Ecpp(step) = step else { return None };
        let Twisted {
            curve: [a, _],
            point: [x, y],
        } = Twisted::new(n, step).ok()?;
        let (t, s) = (&step.trace, &step.cofactor);
        Some((
            format!("[{n}, {t}, {s}, {a}, [{x}, {y}]]"),
            prime_of(n, step),
        ))
    })?;
    // One line, since a line break ends an expression in GP.
    Ok(match steps.is_empty() {
        true => format!("{}\n", certificate.n),
        false => format!("[{}]\n", steps.join(", ")),
    })
}

/// The text of a Primo certificate in format 4, unsigned.
pub fn to_primo(certificate: &Certificate) -> Result<String, Error> {
    let steps = chain(certificate, "primo", |n, step| match step {
        Step::Ecpp(step) => Some((primo_curve(n, step), prime_of(n, step))),
        Step::Field(step) => primo_classical(n, step),
        Step::Cm(_) => None,
    })?;
    let n = &certificate.n;
    let mut text = format!(
        "{HEADER}\nFormat=4\nTestCount={}\n\n[Comments]\nWritten by ecprove\n\n[Candidate]\n{}",
        steps.len(),
        entries(&[("N", n)])
    );
    for (number, step) in (1..).zip(steps) {
        text += &format!("\n[{number}]\n{step}");
    }
    Ok(text)
}

fn entries(entries: &[(&str, &Integer)]) -> String {
    let line = |&(key, value): &(&str, &Integer)| {
        let sign = if value.is_negative() { "-" } else { "" };
        format!("{key}={sign}${:X}\n", *value.as_abs())
    };
    entries.iter().map(line).collect()
}

fn primo_curve(n: &Integer, step: &Ecpp) -> String {
    let centred = |value: &Integer| value.clone().div_rem_round(n.clone()).1;
    let curve = match &step.curve {
        Curve::J(j) => entries(&[("J", &centred(j))]),
        Curve::Coefficients([a, b]) => entries(&[("A", &centred(a)), ("B", &centred(b))]),
    };
    let order = entries(&[("S", &step.cofactor), ("W", &step.trace)]);
    order + &curve + &entries(&[("T", &step.x.clone().rem_euc(n))])
}

/// An N−1 or N+1 step, where the step's largest prime R is more than half of either number's length.
/// Primo's parameter is small, so it is found again.
fn primo_classical(n: &Integer, step: &Field) -> Option<Written> {
    let (r, _) = step.order.last()?;
    let cofactor = |order: Integer| {
        let (s, remainder) = order.div_rem(r.clone());
        (remainder == 0 && s < *r).then_some(s)
    };
    let parameters = (2..PARAMETER_BOUND).map(Integer::from);
    let (s, key, parameter) = if let Some(s) = cofactor(n.clone() - 1) {
        let is_witness = |base: &Integer| {
            let factors = [(r.clone(), Some(base.clone().into()))];
            NMinusOne::new(n, &factors, Backend::Gmp).is_ok_and(|test| test.step().is_ok())
        };
        (s, "B", parameters.take(TRIALS).find(is_witness)?)
    } else {
        let s = cofactor(n.clone() + 1)?;
        let tests = parameters.filter(|q| q.jacobi(n) == -1).filter_map(|q| {
            let test = NPlusOne::new(n, r, &lucas_parameters(q.clone())).ok()?;
            Some((q, test))
        });
        let (q, _) = tests.take(TRIALS).find(|(_, test)| test.step().is_ok())?;
        (s, "Q", q)
    };
    Some((entries(&[("S", &s), (key, &parameter)]), r.clone()))
}
