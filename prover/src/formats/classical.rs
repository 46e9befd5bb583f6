//! The n − 1 and n + 1 tests, as `field` steps of degree 1 and 2.

use ecprove_schema::{Field, Order, Ring};
use rug::Integer;
use rug::ops::Pow;

use super::claim::{Checked, PrimeWithBase, quotient, require};
use crate::Backend;
use crate::algebra::extension::Extension;
use crate::arith::{Gmp, LONG_BITS, Modular, Modulus, Ring as _, Setting, dispatch};
use crate::context::check_cancellation;
use crate::describe::shortened;

/// Where a file gives no base, each one tried is suitable with probability at least 1/2, if n is prime.
const BASES_TRIED: u64 = 128;
/// The bases tried are its multiples. Small ones would not do: all are squares modulo k! + 1.
const BASE_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

/// base^exponent modulo n, for an exponent that is not negative.
pub fn power(base: &Integer, exponent: &Integer, n: &Integer, backend: Backend) -> Integer {
    check_cancellation();
    if n.is_odd() && n.significant_bits() >= LONG_BITS {
        // Unlike GMP's own exponentiation, this can be cancelled.
        let modulus = Modulus::plain(backend, n);
        return dispatch!(modulus, m => m.to_integer(&m.pow(&m.constant(base), exponent)));
    }
    let power = base.pow_mod_ref(exponent, n);
    power.expect("the exponent is not negative").into()
}

/// An n − 1 test that has passed the checks that need no exponentiation.
pub struct NMinusOne<'a> {
    n: &'a Integer,
    /// The primes in ascending order, each with its full exponent in n − 1.
    factors: Vec<(&'a PrimeWithBase, u32)>,
    /// The product of those prime powers.
    pub factored: Integer,
    backend: Backend,
}

impl<'a> NMinusOne<'a> {
    pub fn new(n: &'a Integer, factors: &'a [PrimeWithBase], backend: Backend) -> Checked<Self> {
        let mut sorted: Vec<_> = factors.iter().collect();
        sorted.sort();
        sorted.dedup();
        let mut rest = Integer::from(n - 1);
        let mut factors = Vec::new();
        for factor @ (q, _) in sorted {
            if *q < 2 || !rest.is_divisible(q) {
                return Err(format!("{} is not a further prime of N - 1", shortened(q)));
            }
            factors.push((factor, rest.remove_factor_mut(q)));
        }
        let factored = Integer::from(n - 1).div_exact(&rest);
        enough_is_factored(n, &factored, rest)?;
        Ok(Self {
            n,
            factors,
            factored,
            backend,
        })
    }

    /// Checks the bases. `None` if the test is sound but factors too little for a `field` step.
    pub fn step(&self) -> Checked<Option<Field>> {
        let mut element = Integer::from(1);
        let mut order = Order::new();
        for &((q, base), x) in &self.factors {
            let found = match base {
                Some(base) => self.element_of_order(base, q, x)?,
                None => self.search(q, x)?,
            };
            let fails = || format!("the base does not serve for the prime {}", shortened(q));
            element = element * found.ok_or_else(fails)? % self.n;
            order.push((q.clone(), x.into()));
        }
        let ring = Ring {
            f: vec![Integer::ZERO],
            sigma: vec![Integer::ZERO],
        };
        let element = vec![element];
        Ok((self.factored.clone().pow(3) > *self.n).then_some(Field {
            ring,
            element,
            order,
        }))
    }

    /// base^((n − 1)/q^x), if that has order q^x modulo every prime of n.
    fn element_of_order(&self, base: &Integer, q: &Integer, x: u32) -> Checked<Option<Integer>> {
        let n = self.n;
        let below = q.clone().pow(x - 1);
        let element = power(base, &(Integer::from(n - 1) / &below / q), n, self.backend);
        let root = power(&element, &below, n, self.backend);
        require(
            power(&root, q, n, self.backend) == 1,
            "a base to the power N - 1 is not 1",
        )?;
        Ok(((root - 1u32).gcd(n) == 1).then_some(element))
    }

    fn search(&self, q: &Integer, x: u32) -> Checked<Option<Integer>> {
        (1..=BASES_TRIED)
            .map(|i| Integer::from(i.wrapping_mul(BASE_STEP)))
            .filter(|base| !base.is_divisible(self.n))
            .find_map(|base| self.element_of_order(&base, q, x).transpose())
            .transpose()
    }
}

/// Given that every prime of n = f·rest + 1 is 1 modulo f, this shows that n is prime.
fn enough_is_factored(n: &Integer, f: &Integer, rest: Integer) -> Checked {
    let splits = "N has two factors that are 1 modulo the factored part";
    if f.clone().pow(3) > *n {
        let (c2, c1) = rest.div_rem(f.clone());
        return require(
            c2 == 0 || !(c1.square() - c2 * 4u32).is_perfect_square(),
            splits,
        );
    }
    // Theorem 5 of Brillhart, Lehmer and Selfridge reaches a little further when f is even.
    let (s, r) = rest.div_rem(f.clone() * 2);
    let bound = (f.clone() + 1) * ((f.clone() * 2 + &r - 1) * f + 1);
    require(f.is_even() && *n < bound, "too little of N - 1 is factored")?;
    require(
        s == 0 || !(r.square() - s * 8u32).is_perfect_square(),
        splits,
    )
}

/// An n + 1 test (theorem 15 of Brillhart, Lehmer and Selfridge) that has passed the checks that
/// need no exponentiation.
///
/// It works in (Z/n)\[x\]/(x² − Px + Q), with u = x/x̄. The sequence's V_k is 0 just when u^k = −1.
pub struct NPlusOne<'a> {
    n: &'a Integer,
    q: &'a Integer,
    /// (n + 1)/q.
    cofactor: Integer,
    /// P and Q, each of absolute value below n.
    lucas: [Integer; 2],
}

impl<'a> NPlusOne<'a> {
    pub fn new(n: &'a Integer, q: &'a Integer, lucas: &[Integer; 2]) -> Checked<Self> {
        let cofactor = quotient(n.clone() + 1, q, ["N + 1", "its prime"])?;
        require(n.is_odd() && q.is_odd(), "N or the prime of N + 1 is even")?;
        require(
            (q.clone() * 2u32 - 1u32).square() > *n,
            "too little of N + 1 is factored",
        )?;
        let lucas = lucas.clone().map(|value| value % n);
        let discriminant = lucas[0].clone().square() - lucas[1].clone() * 4u32;
        require(
            discriminant.jacobi(n) == -1,
            "the Lucas sequence's discriminant has a Jacobi symbol other than -1",
        )?;
        Ok(Self {
            n,
            q,
            cofactor,
            lucas,
        })
    }

    /// Checks the sequence.
    pub fn step(&self) -> Checked<Field> {
        let (n, q, [lp, lq]) = (self.n, self.q, &self.lucas);
        let inverse = lq.clone().invert(n);
        let inverse = inverse.map_err(|_| "the Lucas sequence's Q is not prime to N")?;
        let presentation = Ring {
            f: vec![lq.clone(), -lp.clone()],
            sigma: vec![lp.clone(), Integer::from(-1)],
        };
        // `new` has checked that n is odd. Powers in this ring need no inverse, so n may be composite.
        let base = Gmp::new(Setting::new(n, None));
        let ring = Extension::new(&base, &presentation.f);
        let minus_one = ring.constant(-1);
        // x/x̄ = x²/Q = (P/Q)x − 1.
        let u = ring.import(&[Integer::from(-1), inverse * lp]);

        let twos = self.cofactor.find_one(0).expect("n + 1 is positive");
        let odd_power = ring.pow(&u, &(self.cofactor.clone() >> twos));
        let half = ring.pow(&odd_power, &(Integer::from(1) << (twos - 1)));
        require(
            !ring.equal(&half, &minus_one),
            "the Lucas term V((N + 1)/2q) is 0",
        )?;
        require(
            ring.equal(&ring.pow(&half, q), &minus_one),
            "the Lucas term V((N + 1)/2) is not 0",
        )?;

        // `odd_power` has order 2^twos·q. The power of 2 is needed only where q² < n.
        let mut order = vec![(q.clone(), 1)];
        let element = if q.clone().square() > *n {
            ring.sqr(&half)
        } else {
            order.insert(0, (2.into(), twos.into()));
            odd_power
        };
        Ok(Field {
            ring: presentation,
            element: ring.export(&element),
            order,
        })
    }
}
