//! From a foreign proof's claims to a certificate.
//!
//! Every claim is checked, whether or not the certificate needs it, so that damage anywhere in a
//! file shows. The checks that need no long arithmetic come first, for all claims.

use std::collections::{HashMap, HashSet};

use ecprove_schema::{Ecpp, Step};
use rug::Integer;
use rug::integer::IsPrime;

use super::claim::{Checked, Claim, Claims, Criterion, require};
use super::classical::{NMinusOne, NPlusOne};
use super::{ConvertError, elliptic};
use crate::describe::shortened;
use crate::methods::needs_step;
use crate::{Backend, Certificate, Checkpoint, Error, Hints, Method, Options, prove};

/// A certificate repeats a step wherever its number recurs, and a foreign file need not. This bounds
/// the mean number of copies; in real files it is 1.
const MAX_COPIES: usize = 64;

/// A certificate that is not verified yet.
pub struct Assembled {
    pub certificate: Certificate,
    /// For each of its steps, the label of the claim that it came from.
    pub labels: Vec<String>,
    pub notices: Vec<String>,
}

/// A claim that has passed its inexpensive checks.
enum Prechecked<'a> {
    Small,
    NMinusOne(NMinusOne<'a>),
    NPlusOne(NPlusOne<'a>),
    Curve(&'a Integer, Ecpp),
}

/// What a claim becomes in the certificate.
enum Translation {
    /// The claim is not needed.
    Nothing,
    Step(Step),
    /// The claim's number is proved afresh, with this divisor of n − 1 as a hint.
    Reprove(Integer),
}

pub fn assemble(proof: &Claims, options: &Options) -> Result<Assembled, ConvertError> {
    let claims = &proof.claims;
    let prechecked = claims
        .iter()
        .map(|claim| precheck(claim, options.backend).map_err(|reason| claim.refuse(reason)))
        .collect::<Result<Vec<_>, _>>()?;
    let tree = ClaimTree::new(proof);
    tree.check_complete()?;

    // The N − 1 and N + 1 steps are translated first. They determine the walk, and the walk
    // determines which curves the verifier sees.
    let translations = (claims.iter().zip(&prechecked))
        .map(|(claim, prechecked)| translate(prechecked).map_err(|reason| claim.refuse(reason)))
        .collect::<Result<Vec<_>, _>>()?;
    let used = tree.walk(&translations)?;
    let seen: HashSet<_> = used.iter().collect();
    for (index, (claim, prechecked)) in claims.iter().zip(&prechecked).enumerate() {
        if let Prechecked::Curve(q, step) = prechecked
            && !seen.contains(&index)
        {
            elliptic::check_point(&claim.n, q, step).map_err(|reason| claim.refuse(reason))?;
        }
    }

    let (mut steps, mut labels, mut notices) = (Vec::new(), Vec::new(), Vec::new());
    for index in used {
        let claim = &claims[index];
        match &translations[index] {
            Translation::Nothing => {}
            Translation::Step(step) => steps.push(step.clone()),
            Translation::Reprove(factored) => {
                steps.extend(reprove(claim, factored, options)?);
                notices.push(format!(
                    "{} is sound, but factors too little of N - 1 for a field step: \
                     {} was proved afresh",
                    claim.label,
                    shortened(&claim.n)
                ));
            }
        }
        labels.resize(steps.len(), claim.label.clone());
    }
    let (n, note) = (proof.n.clone(), None);
    Ok(Assembled {
        certificate: Certificate { n, steps, note },
        labels,
        notices,
    })
}

/// Exact: GMP's test includes BPSW, which no composite below 2^64 passes.
fn is_small_prime(n: &Integer) -> bool {
    *n > 1 && !needs_step(n) && n.is_probably_prime(25) != IsPrime::No
}

fn precheck(claim: &Claim, backend: Backend) -> Checked<Prechecked<'_>> {
    let n = &claim.n;
    require(*n > 1, "its N is below 2")?;
    require(needs_step(n) || is_small_prime(n), "its N is not prime")?;
    Ok(match &claim.test {
        Criterion::Small => {
            require(!needs_step(n), "its N is not below 2^64")?;
            Prechecked::Small
        }
        Criterion::NMinusOne(factors) => {
            Prechecked::NMinusOne(NMinusOne::new(n, factors, backend)?)
        }
        Criterion::NPlusOne { q, lucas } => Prechecked::NPlusOne(NPlusOne::new(n, q, lucas)?),
        Criterion::Curve {
            q,
            cofactor,
            curve,
            x,
        } => Prechecked::Curve(q, elliptic::step(n, q, cofactor, curve, x)?),
    })
}

fn translate(prechecked: &Prechecked) -> Checked<Translation> {
    Ok(match prechecked {
        Prechecked::Small => Translation::Nothing,
        Prechecked::NMinusOne(test) => match test.step()? {
            Some(step) => Translation::Step(Step::Field(step)),
            None => Translation::Reprove(test.factored.clone()),
        },
        Prechecked::NPlusOne(test) => Translation::Step(Step::Field(test.step()?)),
        Prechecked::Curve(_, step) => Translation::Step(Step::Ecpp(step.clone())),
    })
}

fn reprove(
    claim: &Claim,
    factored: &Integer,
    options: &Options,
) -> Result<Vec<Step>, ConvertError> {
    let options = Options {
        method: Method::Auto,
        hints: Hints {
            factors: vec![factored.clone()],
            ..Hints::default()
        },
        checkpoint: Checkpoint::Never,
        verify: false,
        ..options.clone()
    };
    match prove(&claim.n, &options) {
        Ok(certificate) => Ok(certificate.steps),
        Err(error @ Error::NotPrime(_)) => Err(claim.refuse(format!("its N is {error}"))),
        Err(error) => Err(ConvertError::Prover(error)),
    }
}

/// The claims, looked up by their number.
struct ClaimTree<'a> {
    proof: &'a Claims,
    /// The index of each number's claim. If a number has several, the last is used, which cuts any
    /// loop out of a chain.
    places: HashMap<&'a Integer, usize>,
}

impl<'a> ClaimTree<'a> {
    fn new(proof: &'a Claims) -> Self {
        let places = proof.claims.iter().map(|claim| &claim.n).zip(0..).collect();
        Self { proof, places }
    }

    /// Checks that each number on which the proof rests has a claim, or is a prime below 2^64.
    fn check_complete(&self) -> Result<(), ConvertError> {
        let mut met = HashSet::new();
        let mut pending: Vec<(_, Option<&Claim>)> = vec![(&self.proof.n, None)];
        while let Some((n, parent)) = pending.pop() {
            if !met.insert(n) {
                continue;
            }
            if let Some(&place) = self.places.get(n) {
                let claim = &self.proof.claims[place];
                pending.extend(claim.primes().into_iter().map(|q| (q, Some(claim))));
            } else if !is_small_prime(n) {
                let fault = match needs_step(n) {
                    true => "has no step: the certificate is partial",
                    false => "is not prime",
                };
                return Err(match parent {
                    Some(claim) => claim.refuse(format!("its factor {} {fault}", shortened(n))),
                    None => {
                        ConvertError::Unreadable(format!("the number {} {fault}", shortened(n)))
                    }
                });
            }
        }
        Ok(())
    }

    /// The indices of the claims that a certificate uses, in its order. The tree must be complete.
    fn walk(&self, translations: &[Translation]) -> Result<Vec<usize>, ConvertError> {
        let claims = &self.proof.claims;
        let mut used = Vec::new();
        let mut pending = vec![&self.proof.n];
        while let Some(n) = pending.pop() {
            if !needs_step(n) {
                continue;
            }
            let place = self.places[n];
            if used.len() >= MAX_COPIES * claims.len() {
                return Err(claims[place].refuse("it is needed over and over"));
            }
            used.push(place);
            if let Translation::Step(_) = translations[place] {
                let mut primes = claims[place].primes();
                primes.sort_by(|a, b| b.cmp(a));
                primes.dedup();
                pending.extend(primes);
            }
        }
        Ok(used)
    }
}
