//! The sieve's description of a block: the first b_n in full, and short increments for the later
//! ones.

use rug::Integer;
use rug::ops::Pow;
use serde::{Deserialize, Serialize};

use crate::algebra::quadratic::Quadratic;
use crate::arith::WordField;
use crate::family::block::Block;
use crate::family::scope::SearchScope;
use crate::family::sequence::Term;

/// The elements γ·scale·ι^n + b_n, for `rows` values of n from `low` and `width` of γ from `least_gamma`.
#[derive(Serialize, Deserialize)]
pub struct Terms {
    pub iota: Quadratic,
    /// Irrational, or 1.
    pub scale: Quadratic,
    pub low: u32,
    pub rows: u32,
    pub least_gamma: Integer,
    pub width: u32,
    /// b_low.
    pub offset: Quadratic,
    pub increments: Increments,
    /// The terms of the first rows, whose norms are so small that one may be a sieving prime
    /// itself.
    short: Vec<Term>,
}

/// The (t, v) of each c_n, where b_(n+1) = b_n + c_n·ι^n.
#[derive(Serialize, Deserialize)]
pub enum Increments {
    /// b is the same for every n.
    Zero,
    Short(Vec<[i64; 2]>),
    /// These come only with an ι whose norm has over a hundred bits.
    Long(Vec<[Integer; 2]>),
}

impl Terms {
    pub fn new(scope: &SearchScope, block: &Block) -> Self {
        let (low, high) = block.exponents().into_inner();
        let (offset, increments) = scope.sequence.offsets(low, high);
        let is_short = |x: &Integer| x.significant_bits() <= WordField::MULTIPLIER_BITS;
        let increments = if increments.is_empty() {
            Increments::Zero
        } else if increments.iter().all(|c| is_short(&c.t) && is_short(&c.v)) {
            let words = |c: &Quadratic| [&c.t, &c.v].map(Integer::to_i64_wrapping);
            Increments::Short(increments.iter().map(words).collect())
        } else {
            Increments::Long(increments.into_iter().map(|c| [c.t, c.v]).collect())
        };
        // b_n is the least of its class, so no γ ≠ 0 gives less than a quarter of the norm of ι^n.
        let may_be_small =
            |&n: &u32| n < u64::BITS && scope.sequence.iota.norm().pow(n) < 4 * WordField::LIMIT;
        let short = block.exponents().take_while(may_be_small);
        Self {
            iota: scope.sequence.iota.clone(),
            scale: scope.scale.clone(),
            low,
            rows: block.rows(),
            least_gamma: block.least_gamma.clone(),
            width: block.width,
            offset,
            increments,
            short: short.map(|n| scope.term(n)).collect(),
        }
    }

    /// Whether the norm in this cell is p itself.
    pub fn is_the_prime(&self, row: u32, column: u32, p: u64) -> bool {
        let is_p = |term: &Term| term.at(&Integer::from(&self.least_gamma + column)).norm() == p;
        self.short.get(row as usize).is_some_and(is_p)
    }
}
