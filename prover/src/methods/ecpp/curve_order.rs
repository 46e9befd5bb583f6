//! The plan of an `ecpp` step: a curve's order, as a cofactor times a probable prime.

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::table::{MAX_INTERVALS, d_bound};
use crate::algebra::quadratic::{Quadratic, fundamental};
use crate::jobs::binary;

/// The curve with Frobenius ψ has order `cofactor`·q, for a probable prime q.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CurveOrder {
    pub psi: Quadratic,
    #[serde(with = "binary")]
    pub cofactor: Integer,
}

impl CurveOrder {
    fn order(&self) -> Integer {
        self.psi.clone().plus(Integer::NEG_ONE).norm()
    }

    pub fn prime(&self) -> Integer {
        self.order() / &self.cofactor
    }

    /// A quick test of whether a search for n could have found this order.
    pub fn suits(&self, n: &Integer) -> bool {
        let d = self.psi.d;
        (-(d_bound(MAX_INTERVALS) as i64)..0).contains(&d)
            && fundamental(d) == d
            && self.psi.norm() == *n
            && self.cofactor > 1
            && self.order().is_divisible(&self.cofactor)
            && self.prime() > least_prime(n)
    }
}

/// A step's prime exceeds this.
pub fn least_prime(n: &Integer) -> Integer {
    (n.clone().root(4) + 2u32).square()
}
