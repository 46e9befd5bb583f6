//! The walk, which gives each step its n, and the version of the format that follows from it.

use rug::{Integer, ops::Pow};

use crate::{Certificate, Field, Step};

impl Certificate {
    /// The version that a writer gives: 2 if some step needs check F5, and otherwise 1. That is a
    /// `field` step with k > 1 and m² ≤ n, so this follows the walk to find each n. It checks nothing.
    pub fn version(&self) -> u64 {
        let divides_by_zero = |step: &Step| matches!(step, Step::Ecpp(it) if it.cofactor.is_zero());
        let steps = self.walk().filter_map(|(n, next)| Some((n, next?.1)));
        let mut steps = steps.take_while(|(_, step)| !divides_by_zero(step));
        1 + u64::from(steps.any(|(n, step)| matches!(step, Step::Field(it) if needs_f5(it, &n))))
    }

    /// Each pending number in turn. One of over 64 bits comes with the next unused step, if there is
    /// any, and its place from 1. [`Step::primes`] is called only when the number after is asked for.
    #[doc(hidden)]
    pub fn walk(&self) -> impl Iterator<Item = (Integer, Option<(usize, &Step)>)> + Clone {
        // The pending numbers, the first one last.
        let (mut pending, mut unused) = (vec![self.n.clone()], (1..).zip(&self.steps));
        let mut last = None::<(Integer, &Step)>;
        std::iter::from_fn(move || {
            pending.extend(last.take().iter().flat_map(|(n, step)| step.primes(n)).rev());
            let n = pending.pop()?;
            let next = if n.to_u64().is_none() { unused.next() } else { None };
            last = next.map(|(_, step)| (n.clone(), step));
            Some((n, next))
        })
    }
}

impl Step {
    /// The primes q that the step rests on, given its n. It panics if an `ecpp` cofactor is zero.
    pub fn primes(&self, n: &Integer) -> Vec<Integer> {
        match self {
            Self::Cm(step) => step.order.iter().map(|(q, _)| q.clone()).collect(),
            Self::Field(step) => step.order.iter().map(|(q, _)| q.clone()).collect(),
            Self::Ecpp(step) => vec![(n.clone() + 1u32 - &step.trace) / &step.cofactor],
        }
    }
}

/// Whether k > 1 and m² ≤ n. No power is formed that is far too large.
fn needs_f5(Field { ring, order, .. }: &Field, n: &Integer) -> bool {
    let bits = |number: &Integer| number.significant_digits::<bool>() as u128;
    let floor = order.iter().map(|(q, x)| (bits(q).max(2) - 1) * u128::from(*x));
    let is_bounded = floor.sum::<u128>() < bits(n).min(crate::MAX_BITS.into());
    ring.f.len() > 1 && is_bounded && product(order).square() <= *n
}

/// m = ∏ q^x. The caller must have bounded its length.
#[doc(hidden)]
pub fn product(order: &[(Integer, u64)]) -> Integer {
    match order.split_at(order.len() / 2) {
        ([], [(q, x)]) => q.clone().pow(*x as u32),
        ([], _) => Integer::from(1),
        (left, right) => product(left) * product(right),
    }
}
