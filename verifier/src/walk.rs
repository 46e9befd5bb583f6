//! The walk, S1 to S3, which gives each step its n.

use ecprove_schema::{Certificate, Step};
use rug::{Complete, Integer};

use crate::{Rejection, ecpp, label, ranges, require};

/// That `step` proves `n` prime, given its own primes q. The step is within its ranges.
pub struct Claim<'a> {
    /// The step's place, counted from 1.
    pub place: usize,
    pub n: Integer,
    pub step: &'a Step,
}

/// Yields the claims one at a time, since all the n together can be far larger than the file.
/// If it ends with no error and every claim holds, the certificate's n is prime.
pub struct Walk<'a> {
    certificate: &'a Certificate,
    max_bits: u32,
    /// The pending numbers, the first one last.
    pending: Vec<Integer>,
    used: usize,
}

impl<'a> Walk<'a> {
    pub fn new(certificate: &'a Certificate, max_bits: u32) -> Self {
        let pending = vec![certificate.n.clone()];
        Self { certificate, max_bits, pending, used: 0 }
    }

    fn advance(&mut self) -> Result<Option<Claim<'a>>, Rejection> {
        ranges::check_note(self.certificate)?;
        let unused = self.certificate.steps.get(self.used);
        while let Some(n) = self.pending.pop() {
            ranges::check_number(&n, self.max_bits)?;
            if let Some(small) = n.to_u64() {
                require(is_small_prime(small), "a number below 2^64 fails the Miller–Rabin test")
                    .map_err(label("S1"))?;
                continue;
            }
            let step = unused.ok_or("a number of over 64 bits has no step").map_err(label("S2"))?;
            self.used += 1;
            let place = self.used;
            self.push_primes(&n, step).map_err(|fault| fault.at(place))?;
            return Ok(Some(Claim { place, n, step }));
        }
        require(unused.is_none(), "this step is left over")
            .map_err(|reason| label("S3")(reason).at(self.used + 1))?;
        Ok(None)
    }

    fn push_primes(&mut self, n: &Integer, step: &Step) -> Result<(), Rejection> {
        ranges::check_step(n, step)?;
        let primes = match step {
            Step::Cm(step) => step.order.iter().map(|(q, _)| q.clone()).collect(),
            Step::Field(step) => step.order.iter().map(|(q, _)| q.clone()).collect(),
            Step::Ecpp(step) => vec![ecpp::e1(n, step).map_err(label("E1"))?],
        };
        self.pending.extend(primes.into_iter().rev());
        Ok(())
    }
}

impl<'a> Iterator for Walk<'a> {
    type Item = Result<Claim<'a>, Rejection>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}

/// Exact for 2 ≤ n < 2^64: the least composite that passes these bases is above 3·10^23.
fn is_small_prime(n: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    let (odd, modulus) = (Integer::from((n - 1) >> twos), Integer::from(n));
    let passes = |base: u64| {
        let first = Integer::from(base).pow_mod(&odd, &modulus).ok();
        let square = |u: &Integer| Some(u.square_ref().complete() % n);
        let mut squares = std::iter::successors(first.clone(), square).take(twos as usize);
        first == Some(1.into()) || squares.any(|u| u == n - 1)
    };
    let bases = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    bases.into_iter().all(|base| base % n == 0 || passes(base))
}
