//! Writes a proof in Coq, as lemmas that Coqprime's checker proves by computation.
//!
//! Coqprime knows three tests: Pocklington's, one with a curve, and Lucas and Lehmer's. It has no
//! table of primes that we can count on, so the lemmas go all the way down to 2.

use std::collections::{BTreeMap, HashMap};

use ecprove_schema::{Ecpp, Step};
use rug::Integer;
use rug::ops::Pow;

use super::classical::power;
use super::elliptic::{Twisted, prime_of};
use super::export::PROVE_AGAIN;
use crate::algebra::primes::primes_below;
use crate::algebra::random::Random;
use crate::arith::product;
use crate::describe::{digits, step_name};
use crate::methods::factoring::{Factoring, valuation};
use crate::methods::field::{CyclotomicFactors, Subgroup};
use crate::methods::needs_step;
use crate::{Backend, Certificate, Error, Method, Options, prove};

/// A number whose step Coqprime cannot check is proved again by ECPP, up to this length.
const MAX_REPROVED_BITS: u32 = 4096;
/// The most bases that are tried for Pocklington's test. Any primitive root works, and those are
/// not rare.
const MAX_BASES: usize = 2_000;
/// The theorem is stated in decimal up to this length, which takes Coq a second to read.
const MAX_DECIMAL_DIGITS: u64 = 1_000;

const PREAMBLE: &str = "\
(* A proof of primality, written by ecprove. It needs the library Coqprime.
   The theorem, is_prime, stands at the end. *)

From Coq Require Import List ZArith Znumtheory.
From Coqprime Require Import Pock.
Local Open Scope positive_scope.
";

/// One use of Coqprime's checker.
struct Lemma {
    /// A term of its type `singleCertif`.
    test: String,
    /// The numbers whose primality it takes from other lemmas.
    primes: Vec<Integer>,
}

/// Whether trial division finds a `field` step for n that Coqprime can check.
pub fn suits_coq(n: &Integer, options: &Options) -> bool {
    let holds =
        |found: Subgroup| found.is_good_enough(n) && (found.k == 1 || mersenne(n).is_some());
    n.is_positive()
        && n.is_odd()
        && needs_step(n)
        && CyclotomicFactors::new(options, n)
            .trial_divide()
            .is_some_and(holds)
}

/// The text of a file for `coqc`. `announce` is told of each number that is to be proved afresh.
pub fn to_coq(certificate: &Certificate, announce: impl Fn(&Integer)) -> Result<String, Error> {
    let mut steps = by_number(certificate)?;
    let mut lemmas = BTreeMap::new();
    let mut pending = vec![certificate.n.clone()];
    while let Some(n) = pending.pop() {
        if n == 2 || lemmas.contains_key(&n) {
            continue;
        }
        let lemma = match steps.get(&n) {
            None => small(&n),
            Some((place, step)) => match from_step(&n, step) {
                Some(lemma) => Some(lemma),
                None if n.significant_bits() > MAX_REPROVED_BITS => {
                    return Err(Error::NotApplicable(format!(
                        "step {place}, a {} step for a number of {} digits, has no counterpart in \
                         the coq format; to get a chain that has, {PROVE_AGAIN}",
                        step_name(step),
                        digits(&n),
                    )));
                }
                None => {
                    announce(&n);
                    steps.extend(by_number(&by_curves(&n)?)?);
                    from_step(&n, &steps[&n].1)
                }
            },
        };
        let lemma = lemma.ok_or_else(|| {
            Error::NotApplicable(format!("no test of Coqprime's could be found for {n}"))
        })?;
        pending.extend(lemma.primes.iter().cloned());
        lemmas.insert(n, lemma);
    }
    Ok(text(&certificate.n, &lemmas))
}

/// The last step for each number, with its index. Its primes have later steps, so there is no
/// cycle.
fn by_number(certificate: &Certificate) -> Result<HashMap<Integer, (usize, Step)>, Error> {
    let numbers = ecverify::walk(certificate).map_err(|e| Error::BadInput(e.to_string()))?;
    let steps = (1..).zip(certificate.steps.iter().cloned());
    Ok(numbers.into_iter().zip(steps).collect())
}

fn by_curves(n: &Integer) -> Result<Certificate, Error> {
    let options = Options {
        method: Method::Ecpp,
        threads: 1,
        ..Options::default()
    };
    prove(n, &options)
}

/// Each lemma's primes are less than its own, so ascending order puts them first.
fn text(n: &Integer, lemmas: &BTreeMap<Integer, Lemma>) -> String {
    let places: HashMap<_, usize> = lemmas.keys().zip(1..).collect();
    let name = |q: &Integer| match places.get(q) {
        Some(place) => format!("step_{place}"),
        None => "prime_2".into(),
    };
    let mut text = PREAMBLE.to_owned();
    for (n, Lemma { test, primes }) in lemmas {
        let known = |q| format!("Proof_certif {} {}", literal(q), name(q));
        let (name, n, known) = (name(n), literal(n), list(primes.iter().map(known)));
        text += &format!(
            "
Local Lemma {name} : prime {n}%Z.
Proof.
  apply (Pocklington_refl
    ({test})
    {known}).
  vm_cast_no_check (eq_refl true).
Qed.
"
        );
    }
    let (name, n) = match digits(n) <= MAX_DECIMAL_DIGITS {
        true => (name(n), n.to_string()),
        false => (name(n), literal(n)),
    };
    text + &format!("\nTheorem is_prime : prime {n}%Z.\nProof. exact {name}. Qed.\n")
}

/// A number that is not negative. Coq reads hexadecimal far more quickly than decimal.
fn literal(x: &Integer) -> String {
    match needs_step(x) {
        true => format!("{x:#x}"),
        false => x.to_string(),
    }
}

fn list(entries: impl Iterator<Item = String>) -> String {
    format!(
        "({}nil)",
        String::from_iter(entries.map(|entry| entry + " :: "))
    )
}

/// `None` if Coqprime has no such test, or the step is false.
fn from_step(n: &Integer, step: &Step) -> Option<Lemma> {
    let primes = match step {
        Step::Ecpp(step) => return curve(n, step),
        Step::Field(step) => step.order.iter().map(|(q, _)| q.clone()),
        Step::Cm(_) => return None,
    };
    pocklington(n, primes).or_else(|| mersenne(n))
}

/// A prime below 2^64, for which n − 1 is factored in full.
fn small(n: &Integer) -> Option<Lemma> {
    let factoring = Factoring {
        trial_bound: 1 << 10,
        test_bits: 64,
        rho_steps: 1 << 22,
        rho_bits: 64,
        backend: Backend::Gmp,
    };
    // The least primes that are enough, since each of them needs a lemma too.
    let (mut primes, mut part) = (Vec::new(), Integer::from(1));
    let group = Integer::from(n - 1);
    for q in factoring.primes(group.clone(), []) {
        if part.clone().pow(3) <= *n {
            part *= q.clone().pow(valuation(&group, &q));
            primes.push(q);
        }
    }
    pocklington(n, primes.into_iter())
}

fn mersenne(n: &Integer) -> Option<Lemma> {
    Integer::from(n + 1).is_power_of_two().then(|| Lemma {
        test: format!("Lucas_certif {} {}%Z", literal(n), n.significant_bits()),
        primes: Vec::new(),
    })
}

/// Theorem 5 of Brillhart, Lehmer and Selfridge, with 2 and those of these primes that divide
/// n − 1, each to its full power. One base must work for them all.
fn pocklington(n: &Integer, primes: impl Iterator<Item = Integer>) -> Option<Lemma> {
    let group = Integer::from(n - 1);
    let odd = primes.filter(|q| *q != 2 && group.is_divisible(q));
    let primes = Vec::from_iter([Integer::from(2)].into_iter().chain(odd));
    let order = Vec::from_iter(primes.iter().map(|q| (q, valuation(&group, q))));
    let part = product(&Vec::from_iter(
        order.iter().map(|&(q, x)| q.clone().pow(x)),
    ));
    if part.clone().pow(3) <= *n {
        return None;
    }
    // Small bases would not always do: all are squares modulo k! + 1.
    let mut random = Random::new(0);
    let drawn = std::iter::repeat_with(|| Integer::from(random.word()) % n);
    let bases = (2..20).map(Integer::from).chain(drawn).take(MAX_BASES);
    let cofactor = &group / product(&primes);
    let base = (bases.filter(|base| base < n && base.jacobi(n) == -1))
        .find(|base| has_every_prime(&power(base, &cofactor, n, Backend::Gmp), &primes, n))?;
    // The checker is given the root of a number that must not be a square.
    let (s, r) = (group / &part).div_rem(part * 2);
    let root = (r.square() - s * 8u32).max(1.into()).sqrt();
    let order = list(order.iter().map(|(q, x)| format!("({}, {x})", literal(q))));
    let [n, base, root] = [n, &base, &root].map(literal);
    Some(Lemma {
        test: format!("Pock_certif {n} {base} {order} {root}"),
        primes,
    })
}

/// Whether a, whose order divides the product of these primes, has just that order.
fn has_every_prime(a: &Integer, primes: &[Integer], n: &Integer) -> bool {
    let (low, high) = primes.split_at(primes.len() / 2);
    let half =
        |kept, dropped| has_every_prime(&power(a, &product(dropped), n, Backend::Gmp), kept, n);
    *a != 1 && (low.is_empty() || half(low, high) && half(high, low))
}

fn curve(n: &Integer, step: &Ecpp) -> Option<Lemma> {
    let (twisted, q) = (Twisted::new(n, step).ok()?, prime_of(n, step));
    if q >= *n {
        return None;
    }
    // Coqprime wants an order above 2√n + 1, which is twice what our format does.
    let (cofactor, primes) = if (q.clone() - 1u32).square() > n.clone() * 4 {
        (step.cofactor.clone(), vec![q])
    } else {
        let rest = twisted.times(n, &q).ok()??;
        let survives = |s: &Integer| rest.times(n, s).is_ok_and(|p| p.is_some());
        // The cofactor is lowered by one prime until a point of that order is left over.
        let divisors = primes_below(1 << 20).into_iter().map(Integer::from);
        let (cofactor, p) = (divisors.filter(|p| step.cofactor.is_divisible(p))).find_map(|p| {
            let lower = |s: &Integer| s.is_divisible(&p).then(|| s.clone() / &p);
            let cofactor = std::iter::successors(lower(&step.cofactor), lower).find(survives)?;
            Some((cofactor, p))
        })?;
        (cofactor, vec![p, q])
    };
    let ([a, b], [x, y]) = (twisted.curve, twisted.point);
    let order = list(primes.iter().map(|q| format!("({}, 1)", literal(q))));
    let [n, cofactor, a, b, x, y] = [n, &cofactor, &a, &b, &x, &y].map(literal);
    Some(Lemma {
        test: format!(
            "Ell_certif {n} {cofactor}\n      {order}\n      {a}%Z\n      {b}%Z\n      {x}%Z\n      {y}%Z"
        ),
        primes,
    })
}
