//! What the foreign formats have in common: claims that n is prime if some other numbers are.

use std::collections::BTreeMap;
use std::rc::Rc;

use ecprove_schema::{Curve, MAX_BITS};
use rug::Integer;

use super::ConvertError;

/// A foreign certificate, read but not checked.
pub struct Claims {
    pub n: Integer,
    pub claims: Vec<Claim>,
}

/// One foreign step.
pub struct Claim {
    /// What its own file calls it.
    pub label: String,
    pub n: Integer,
    pub test: Criterion,
}

pub enum Criterion {
    /// n is a prime below 2^64.
    Small,
    /// Primes q that divide n − 1, each with its base where the file gives one.
    NMinusOne(Vec<PrimeWithBase>),
    /// A prime q that divides n + 1, and a Lucas sequence's P and Q.
    NPlusOne { q: Integer, lucas: [Integer; 2] },
    /// A curve of order cofactor·q, and a point on it given as in an `ecpp` step.
    Curve {
        q: Integer,
        cofactor: Integer,
        curve: Curve,
        x: Integer,
    },
}

/// A prime and its base. Thousands of primes may share one base.
pub type PrimeWithBase = (Integer, Option<Rc<Integer>>);

impl Claim {
    /// The numbers that the claim assumes to be prime.
    pub fn primes(&self) -> Vec<&Integer> {
        match &self.test {
            Criterion::Small => Vec::new(),
            Criterion::NMinusOne(factors) => factors.iter().map(|(q, _)| q).collect(),
            Criterion::NPlusOne { q, .. } | Criterion::Curve { q, .. } => vec![q],
        }
    }

    pub fn refuse(&self, reason: impl ToString) -> ConvertError {
        refusal(&self.label, reason)
    }
}

pub fn refusal(step: &str, reason: impl ToString) -> ConvertError {
    ConvertError::Step {
        step: step.to_owned(),
        reason: reason.to_string(),
    }
}

/// Why a step is refused, or else a value.
pub type Checked<T = ()> = Result<T, String>;

pub fn require(condition: bool, otherwise: &str) -> Checked {
    condition.then_some(()).ok_or_else(|| otherwise.to_owned())
}

/// `order / divisor`, where that is exact and the divisor is positive. The names are for the error.
pub fn quotient(order: Integer, divisor: &Integer, names: [&str; 2]) -> Checked<Integer> {
    let [order_name, divisor_name] = names;
    if *divisor > 0 && order.is_divisible(divisor) {
        return Ok(order.div_exact(divisor));
    }
    Err(format!(
        "{divisor_name} is not a positive divisor of {order_name}"
    ))
}

pub const TOO_LONG: &str = "a number is past the limit of 2^25 bits";

/// The value of digits in base 10 or 16, with no sign and no spaces.
pub fn natural(digits: &str, radix: u32) -> Checked<Integer> {
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        let name = if radix == 16 {
            "hexadecimal"
        } else {
            "decimal"
        };
        return Err(format!("{} is not a {name} number", quoted(digits)));
    }
    require(digits.len() <= MAX_BITS as usize / 3, TOO_LONG)?;
    let value = Integer::from_str_radix(digits, radix as i32).map_err(|e| e.to_string())?;
    require(value.significant_bits() <= MAX_BITS, TOO_LONG)?;
    Ok(value)
}

/// An optional minus, then whatever `magnitude` reads.
pub fn signed(text: &str, magnitude: impl Fn(&str) -> Checked<Integer>) -> Checked<Integer> {
    match text.strip_prefix('-') {
        Some(rest) => magnitude(rest).map(|value| -value),
        None => magnitude(text),
    }
}

/// The start of some text from a file, made safe for a terminal.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 24;
    let start: String = text.chars().take(SHOWN).collect();
    let more = if start.len() < text.len() { "..." } else { "" };
    format!("`{}{more}`", start.escape_debug())
}

/// A step's named numbers. Each is removed when it is read, so that any extra one is noticed.
#[derive(Default)]
pub struct Fields(BTreeMap<String, Integer>);

impl Fields {
    pub fn insert(&mut self, key: &str, value: Integer) -> Checked {
        match self.0.insert(key.to_ascii_uppercase(), value) {
            Some(_) => Err(format!("{} is given twice", quoted(key))),
            None => Ok(()),
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    pub fn take(&mut self, key: &str) -> Checked<Integer> {
        self.0
            .remove(key)
            .ok_or_else(|| format!("{key} is missing"))
    }

    /// The curve given by J, or else by A and B.
    pub fn take_curve(&mut self, by_j: bool) -> Checked<Curve> {
        Ok(match by_j {
            true => Curve::J(self.take("J")?),
            false => Curve::Coefficients([self.take("A")?, self.take("B")?]),
        })
    }

    pub fn finish(self) -> Checked {
        match self.0.keys().next() {
            Some(key) => Err(format!("{} does not belong in this step", quoted(key))),
            None => Ok(()),
        }
    }
}
