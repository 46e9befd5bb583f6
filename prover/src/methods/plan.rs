//! A plan: what the search decides about one step, before the step is built.

use ecprove_schema::{Certificate, MAX_BITS, MAX_DEGREE, Step};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::order::Order;
use super::sizes::{modexp_seconds, needs_step};
use super::{cm, ecpp, field};
use crate::Backend;
use crate::algebra::random::Random;
use crate::arith::{Modulus, dispatch};
use crate::checking::check_own_step;

/// Checkpoints hold plans, so the names of these variants and of their fields are a stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Plan {
    Cm(cm::Structure),
    Field(field::Subgroup),
    Ecpp(ecpp::CurveOrder),
}

impl Plan {
    pub fn method(&self) -> &'static str {
        match self {
            Self::Cm(_) => "cm",
            Self::Field(_) => "field",
            Self::Ecpp(_) => "ecpp",
        }
    }

    /// The step's primes, in the order in which the verifier takes them.
    pub fn primes(&self) -> Vec<Integer> {
        match self {
            Self::Cm(cm::Structure { order, .. }) | Self::Field(field::Subgroup { order, .. }) => {
                order.iter().map(|(q, _)| q.clone()).collect()
            }
            Self::Ecpp(order) => vec![order.prime()],
        }
    }

    /// A quick test of whether a saved plan can be a plan for n.
    pub fn suits(&self, n: &Integer) -> bool {
        let has_degree = |k: &usize| (1..=MAX_DEGREE).contains(k);
        let has_powers = |order: &Order| {
            let fits = |(q, x): &(Integer, u32)| *q > 1 && (1..=MAX_BITS).contains(x);
            !order.is_empty() && order.iter().all(fits)
        };
        match self {
            Self::Cm(cm::Structure { k, order, .. })
            | Self::Field(field::Subgroup { k, order, .. }) => has_degree(k) && has_powers(order),
            Self::Ecpp(order) => order.suits(n),
        }
    }

    /// The cost of building the step, in modular exponentiations.
    pub fn modexps(&self) -> f64 {
        match self {
            Self::Cm(structure) => structure.modexps(),
            Self::Field(subgroup) => subgroup.modexps(),
            Self::Ecpp(_) => ecpp::BUILD_MODEXPS,
        }
    }

    /// For the progress of a `cm` or `field` step: the name of its build, and the multiplications in it.
    pub fn stage(&self, n: &Integer) -> (&'static str, f64) {
        let name = match self {
            Self::Cm(_) => "building the cm step",
            _ => "building the field step",
        };
        (name, self.modexps() * f64::from(n.significant_bits()))
    }

    /// What one multiplication in the step's ring costs, in multiplications modulo n.
    pub fn ring_cost(&self) -> f64 {
        crate::algebra::extension::multiplication_cost(match self {
            Self::Cm(structure) => structure.k,
            Self::Field(subgroup) => subgroup.k,
            Self::Ecpp(_) => 1,
        })
    }

    /// The estimated time to build the step for n, and to prove its primes by ECPP.
    pub fn seconds(&self, n: &Integer) -> f64 {
        let below = self
            .primes()
            .into_iter()
            .filter(needs_step)
            .map(|q| ecpp::seconds(q.significant_bits()));
        self.modexps() * modexp_seconds(n.significant_bits()) + below.sum::<f64>()
    }

    /// The step, encoded, or `None` if the modulus is not prime. An `ecpp` step is checked here if
    /// `checked` is set, and also if only the checks can tell which twist is right. Other steps are
    /// not checked here.
    pub fn build(
        &self,
        modulus: Modulus,
        backend: Backend,
        seed: u64,
        checked: bool,
    ) -> Option<Vec<u8>> {
        let (setting, random) = (modulus.setting(), &mut Random::new(seed));
        let step = dispatch!(modulus, m => match self {
            Self::Cm(structure) => Step::Cm(structure.build(m, random)?.into()),
            Self::Field(subgroup) => Step::Field(subgroup.build(m)?),
            Self::Ecpp(order) => order.build(m, |step, in_doubt| {
                !(checked || in_doubt) || check_own_step(setting, step, backend, 1, None, || true)
            })?,
        });
        Some(encode(&setting.n, step))
    }
}

impl From<ecpp::Descended> for Plan {
    fn from(found: ecpp::Descended) -> Self {
        match found {
            ecpp::Descended::Curve(order) => Self::Ecpp(order),
            ecpp::Descended::Field { k, q } => Self::Field(field::Subgroup {
                k,
                order: vec![(q, 1)],
            }),
        }
    }
}

/// A step as it is sent and saved: a certificate of that one step.
fn encode(n: &Integer, step: Step) -> Vec<u8> {
    let certificate = Certificate {
        n: n.clone(),
        steps: vec![step],
        note: None,
    };
    certificate.to_cbor()
}
