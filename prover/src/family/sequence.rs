//! The sequence γ·ι^n + b_n: its parameters, and its terms.

use ecprove_schema::{MAX_DEGREE, MIN_DISCRIMINANT};
use rug::Integer;
use rug::ops::{DivRounding, Pow, RemRounding};
use serde::{Deserialize, Serialize};

use crate::algebra::primes::{gcd, prime_divisors};
use crate::algebra::quadratic::Quadratic;
use crate::arith::probable_prime;
use crate::context::check_cancellation;
use crate::input::expression::Value;
use crate::{Backend, Error};

/// Bounds a composite norm of ι, which is factored by trial division.
const MAX_FACTORED_BITS: u32 = 48;
/// Bounds the roots of unity among which the least is sought.
const MAX_ROOTS: usize = 1 << 18;
/// The leading bits of a divisor that decide which multiple of it is nearest.
const SPARE_BITS: u32 = 256;

/// ι, and a primitive k-th root of unity modulo ι.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sequence {
    pub iota: Quadratic,
    /// The primes of ι's norm.
    pub primes: Vec<Integer>,
    pub k: u32,
    /// Reduced modulo the product of `primes`.
    pub root: Integer,
}

/// The numbers γ·power + offset, for one n.
#[derive(Clone, Serialize, Deserialize)]
pub struct Term {
    /// ι^n, times γ's irrational part if it has one.
    pub power: Quadratic,
    /// b_n.
    pub offset: Quadratic,
}

impl Term {
    pub fn at(&self, gamma: &Integer) -> Quadratic {
        let (a, b) = (&self.power, &self.offset);
        let (t, v) = (&a.t * gamma + &b.t, &a.v * gamma + &b.v);
        let (t, v) = (t.into(), v.into());
        Quadratic { d: a.d, t, v }
    }
}

impl Sequence {
    /// Checks the parameters. An error says what would work.
    pub fn new(iota: &Value, k: u32, root: Option<&Integer>) -> Result<Self, Error> {
        let (iota, primes) = split_primes(iota, k).map_err(Error::BadInput)?;
        let root = root_of_unity(iota.d, &primes, k, root).map_err(Error::BadInput)?;
        Ok(Self {
            iota,
            primes,
            k,
            root,
        })
    }

    /// The term for `n`, with its power multiplied by `scale`.
    pub fn term(&self, n: u32, scale: &Quadratic) -> Term {
        let power = Value::from(self.iota.clone()).power(n.into());
        let power = power.in_field(self.iota.d);
        let root = Value::Rational(self.hensel_lift(n)).in_field(self.iota.d);
        Term {
            offset: root.minus(&nearest_quotient(&root, &power).times(&power)),
            power: power.times(scale),
        }
    }

    /// b_low, and each c_n with b_(n+1) = b_n + c_n·ι^n for n from `low` to `high` − 1. The c_n are as
    /// short as ι. Where they are all zero, the list is empty.
    pub fn offsets(&self, low: u32, high: u32) -> (Quadratic, Vec<Quadratic>) {
        let one = Value::from(1).in_field(self.iota.d);
        let Term {
            mut power,
            mut offset,
        } = self.term(high, &one);
        // The least element of a class is also the least of each smaller class that holds it.
        if low == high || offset == self.term(low, &one).offset {
            return (offset, Vec::new());
        }
        let (conjugate, norm) = (self.iota.conjugate(), self.iota.norm());
        let mut increments = Vec::from_iter((low..high).map(|_| {
            check_cancellation();
            power = power.times(&conjugate);
            power.t.div_exact_mut(&norm);
            power.v.div_exact_mut(&norm);
            let increment = leading_quotient(&offset, &power);
            offset = offset.minus(&increment.times(&power));
            increment
        }));
        increments.reverse();
        (offset, increments)
    }

    /// The k-th root of unity modulo Norm(ι)^n that the root lifts to, by Newton's method.
    fn hensel_lift(&self, n: u32) -> Integer {
        if self.k == 1 {
            return 1.into();
        }
        let norm = self.iota.norm();
        // The root is right modulo the norm's primes, and no prime divides the norm more often
        // than it has bits.
        let warm_up = std::iter::repeat_n(1, 1 + norm.significant_bits().ilog2() as usize);
        let halvings = (0..n.next_power_of_two().ilog2()).rev();
        let exponents = warm_up.chain(halvings.map(|halvings| n.div_ceil(1 << halvings)));
        exponents.fold(self.root.clone(), |x, exponent| {
            let m = Integer::from((&norm).pow(exponent));
            let inverse = Integer::from(self.k).invert(&m).expect("k divides q − 1");
            let error = power_mod(&x, &self.k.into(), &m) - 1;
            let step: Integer = error * &x % &m * inverse;
            (x - step).rem_euc(m)
        })
    }
}

/// The c for which b − c·a has the least norm; of equals, the greatest (t, v).
fn nearest_quotient(b: &Quadratic, a: &Quadratic) -> Quadratic {
    // b/a = (t + v√d)/2m. The nearest integer is at a corner of the cell that holds it.
    let (Quadratic { d, t, v }, m) = (b.times(&a.conjugate()), a.norm());
    let (t, v) = (t.div_floor(&m), v.div_floor(&m));
    let corners = (-1..=2).flat_map(|i| [(i, 0), (i, 1)]);
    let corners = corners.map(|(i, j)| (Integer::from(&t + i), Integer::from(&v + j)));
    let integral = corners.filter(|(t, v)| t.is_odd() == (v.is_odd() && d % 2 != 0));
    let best = integral
        .map(|(t, v)| Quadratic { d, t, v })
        .max_by_key(|c| {
            let rest = b.minus(&c.times(a));
            (-rest.norm(), rest.t, rest.v)
        });
    best.expect("half of the corners are integers")
}

/// The same, from the leading bits alone. It could differ only if two norms agreed to [`SPARE_BITS`].
fn leading_quotient(b: &Quadratic, a: &Quadratic) -> Quadratic {
    let bits = |x: &Quadratic| x.t.significant_bits().max(x.v.significant_bits());
    let dropped = bits(a).saturating_sub(SPARE_BITS);
    if dropped == 0 {
        return nearest_quotient(b, a);
    }
    // Even coordinates make an integer of the order.
    let leading = |x: &Quadratic| {
        let [t, v] = [&x.t, &x.v].map(|x| Integer::from(x >> dropped) << 1);
        Quadratic { d: x.d, t, v }
    };
    nearest_quotient(&leading(b), &leading(a))
}

fn power_mod(base: &Integer, exponent: &Integer, m: &Integer) -> Integer {
    check_cancellation();
    let power = base.pow_mod_ref(exponent, m);
    power.expect("the exponent is not negative").into()
}

/// ι and the primes of its norm, if each of them splits and has just one ideal in ι.
fn split_primes(iota: &Value, k: u32) -> Result<(Quadratic, Vec<Integer>), String> {
    let x = match iota {
        Value::Quadratic(x) if (MIN_DISCRIMINANT..0).contains(&x.d) => x.clone(),
        _ => {
            return Err(format!(
                "`iota` must be an imaginary quadratic integer whose discriminant is at least \
                 {MIN_DISCRIMINANT}, such as 2+3*sqrt(-17) or (1+sqrt(-7))/2"
            ));
        }
    };
    let norm = x.norm();
    if let Some(flaw) = flaw(&x) {
        let example = Value::from(split_example(x.d, k));
        return Err(format!(
            "`iota` is not split: {flaw}; in this field, {example} would work"
        ));
    }
    let primes = if norm.significant_bits() <= MAX_FACTORED_BITS {
        let primes = prime_divisors(norm.to_u64_wrapping());
        primes.into_iter().map(Integer::from).collect()
    } else if probable_prime(&norm, Backend::Gmp).is_ok() {
        vec![norm]
    } else {
        return Err(format!(
            "the norm of `iota` must be prime, or have at most {MAX_FACTORED_BITS} bits"
        ));
    };
    Ok((x, primes))
}

/// Why O/x^n is not the integers modulo Norm(x)^n.
fn flaw(x: &Quadratic) -> Option<String> {
    let (norm, content) = (x.norm(), x.content());
    let ramified = gcd(norm.mod_u(-x.d as u32).into(), x.d.unsigned_abs());
    if norm == 1 {
        Some("it is a unit".into())
    } else if content != 1 {
        Some(format!("it is a multiple of {content}"))
    } else {
        let prime = *prime_divisors(ramified).first()?;
        Some(format!("{prime} divides its norm and the discriminant"))
    }
}

/// A small element of prime norm that would do for ι, and for k too unless k is out of range.
fn split_example(d: i64, k: u32) -> Quadratic {
    let k = if (1..=MAX_DEGREE as u32).contains(&k) {
        k
    } else {
        1
    };
    // A small v may never give a norm that is 1 modulo k, but v = 2k does when t ≡ 2 mod 2k.
    let pairs = (1_i64..).flat_map(|t| [1, 2, 3, 2 * i64::from(k)].map(|v| (t, v)));
    let integral = pairs.filter(|(t, v)| (t - v * d) % 2 == 0);
    let mut elements = integral.map(|(t, v)| Quadratic {
        d,
        t: t.into(),
        v: v.into(),
    });
    let suits = |q: Integer| q.is_congruent_u(1, k) && probable_prime(&q, Backend::Gmp).is_ok();
    let works = |x: &Quadratic| flaw(x).is_none() && suits(x.norm());
    elements.find(works).expect("the search has no end")
}

/// The given root, if its order is k modulo each of the primes; or else the least such.
fn root_of_unity(
    d: i64,
    primes: &[Integer],
    k: u32,
    given: Option<&Integer>,
) -> Result<Integer, String> {
    let divides = |k: u32, q: &Integer| q.is_congruent_u(1, k);
    let possible = |k: &u32| primes.iter().all(|q| divides(*k, q));
    let degrees = || (1..=MAX_DEGREE as u32).filter(possible);
    if !degrees().any(|degree| degree == k) {
        let q = listed(primes.iter());
        let other_iota = match (1..=MAX_DEGREE as u32).contains(&k) {
            true => format!(
                "; so would this `k` with `iota` {}",
                Value::from(split_example(d, k))
            ),
            false => String::new(),
        };
        return Err(format!(
            "`k` must be at most {MAX_DEGREE} and divide q - 1, where q = {q}; \
             these would work: {}{other_iota}",
            listed(degrees())
        ));
    }
    let modulus: Integer = primes.iter().product();
    let has_order = |root: &Integer, k| primes.iter().all(|q| is_primitive(root, k, q));
    match given {
        Some(root) if has_order(root, k) => Ok(root.clone().rem_euc(modulus)),
        Some(root) => {
            let mut advice = format!("`root` {root} does not have order {k} modulo {modulus}");
            if let Some(order) = degrees().find(|&order| has_order(root, order)) {
                advice += &format!(", but would work with `k` {order}");
            }
            if let Some(roots) = primitive_roots(primes, k) {
                let roots = listed(roots.iter().take(12));
                advice += &format!("; with `k` {k} these would work: {roots}");
            }
            Err(advice)
        }
        None => match primitive_roots(primes, k) {
            Some(mut roots) => Ok(roots.swap_remove(0)),
            None => Err("there are too many roots of unity to find the least: give `root`".into()),
        },
    }
}

fn is_primitive(root: &Integer, k: u32, q: &Integer) -> bool {
    (1..=k).find(|&i| power_mod(root, &i.into(), q) == 1) == Some(k)
}

/// Every residue whose order is k modulo each of the primes, ascending.
fn primitive_roots(primes: &[Integer], k: u32) -> Option<Vec<Integer>> {
    let (mut roots, mut modulus) = (vec![Integer::ZERO], Integer::from(1));
    for q in primes {
        let cofactor = Integer::from(q - 1) / k;
        let mut powers = (1_u32..).map(|g| power_mod(&g.into(), &cofactor, q));
        let first = powers.find(|root| is_primitive(root, k, q))?;
        let exponents = (1..=k).filter(|&i| gcd(i.into(), k.into()) == 1);
        let here: Vec<_> = exponents.map(|i| power_mod(&first, &i.into(), q)).collect();
        if roots.len() * here.len() > MAX_ROOTS {
            return None;
        }
        let inverse = modulus.clone().invert(q).ok()?;
        let combine = |old: &Integer, new: &Integer| {
            (Integer::from(new - old) * &inverse).rem_euc(q) * &modulus + old
        };
        let with_each = |old| here.iter().map(move |new| combine(old, new));
        roots = roots.iter().flat_map(with_each).collect();
        modulus *= q;
    }
    roots.sort();
    Some(roots)
}

fn listed(items: impl Iterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.map(|item| item.to_string())).join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_suggested_iota_is_accepted_with_the_same_k() {
        for d in [-3, -4, -7, -8, -15, -20, -68, -163, -420, -9_995] {
            for k in 1..=MAX_DEGREE as u32 {
                let iota = Value::from(split_example(d, k));
                assert!(Sequence::new(&iota, k, None).is_ok(), "D = {d}, k = {k}");
            }
        }
    }
}
