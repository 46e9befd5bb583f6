//! Moduli that divide the norm of γ·ιⁿ + b, with γ and b short, and how to recognise one.
//!
//! Over Z that is k·bⁿ + c. A form is always checked against its modulus, so a wrong guess at the
//! base costs only time.

use rug::Integer;

use super::lattice::{Lattice, Pair};

/// The residue modulo a power of the base of this many bits is enough to recover b and the divisor.
const PROBE_BITS: f64 = 96.0;

/// The modulus is Norm(γ·ιⁿ + b), or over Z it is (γ·ιⁿ + b)/divisor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecialForm {
    pub lattice: Lattice,
    pub gamma: Pair,
    pub iota: Pair,
    pub exponent: u32,
    pub offset: Pair,
    pub divisor: u32,
}

impl SpecialForm {
    /// γ, b, ι and the divisor have at most this many bits. Longer ones would cause too much
    /// round-off error in the transform.
    pub const SHORT_BITS: u32 = 24;

    /// 2^exponent + offset.
    pub fn binary(exponent: u32, offset: i32) -> Self {
        Self {
            lattice: Lattice::RATIONAL,
            gamma: Pair::new(1, 0),
            iota: Pair::new(2, 0),
            exponent,
            offset: Pair::new(offset, 0),
            divisor: 1,
        }
    }

    /// n as (k·baseᵉ + c)/divisor.
    pub fn of_integer(n: &Integer, base: &Integer) -> Option<Self> {
        if *base < 2 || base.significant_bits() > Self::SHORT_BITS {
            return None;
        }
        let (lattice, iota) = (Lattice::RATIONAL, Pair::new(base, 0));
        // n ≡ c/divisor modulo the probe, so rational reconstruction finds c and the divisor.
        let probe = probe(lattice, &iota).u;
        let mut rows = [(probe.clone(), Integer::ZERO), (n % probe, 1.into())];
        while rows[1].0.significant_bits() > Self::SHORT_BITS {
            let [(a, x), (b, y)] = rows;
            let (quotient, remainder) = a.div_rem(b.clone());
            rows = [(b, y.clone()), (remainder, x - quotient * y)];
        }
        let divisor = short(rows[1].1.clone().abs())?;
        Self::in_base(
            lattice,
            &Pair::new(n * Integer::from(divisor), 0),
            iota,
            divisor,
        )
    }

    /// n as Norm(γ·ιᵉ + b), where γ·ιᵉ + b is (t + v√d)/2 and ι has the given norm.
    pub fn of_norm(n: &Integer, d: i64, [t, v]: [&Integer; 2], norm: &Integer) -> Option<Self> {
        let lattice = Lattice::quadratic(i32::try_from(d).ok()?);
        let alpha = lattice.with_trace(t, v);
        if lattice.norm_of(&alpha) != *n {
            return None;
        }
        let norm = i64::from(short(norm.clone()).filter(|&norm| norm > 1)?);
        // Each element of that norm, up to its sign.
        let squares = (0..).map(|v: i64| (4 * norm + d * v * v, v));
        let traces = squares.take_while(|&(square, _)| square >= 0);
        let elements = traces.filter(|&(square, _)| square.isqrt().pow(2) == square);
        let mut both = elements.flat_map(|(square, v)| [v, -v].map(|v| (square.isqrt(), v)));
        both.find_map(|(t, v)| {
            let iota = lattice.with_trace(&t.into(), &v.into());
            Self::in_base(lattice, &alpha, iota, 1)
        })
    }

    fn in_base(lattice: Lattice, alpha: &Pair, iota: Pair, divisor: u32) -> Option<Self> {
        let offset = lattice.divide(alpha.clone(), &probe(lattice, &iota)).1;
        if offset.is_zero() || offset.bits() > Self::SHORT_BITS {
            return None;
        }
        // All but the last few factors ι go in one division.
        let multiple = alpha.clone().minus(&offset);
        let surely = f64::from(multiple.bits().checked_sub(2 * Self::SHORT_BITS)?);
        let mut exponent = (surely / lattice.size(&iota).log2()) as u32;
        let exactly = |a, b: &Pair| Some(lattice.divide(a, b)).filter(|(_, rest)| rest.is_zero());
        let mut gamma = exactly(multiple, &lattice.power(&iota, exponent))?.0;
        while let Some((quotient, _)) = exactly(gamma.clone(), &iota) {
            (gamma, exponent) = (quotient, exponent + 1);
        }
        (gamma.bits() <= Self::SHORT_BITS).then_some(Self {
            lattice,
            gamma,
            iota,
            exponent,
            offset,
            divisor,
        })
    }

    /// γ·ιⁿ + b.
    pub fn alpha(&self) -> Pair {
        let power = self.lattice.power(&self.iota, self.exponent);
        self.lattice.times(&power, &self.gamma).plus(&self.offset)
    }
}

fn short(x: Integer) -> Option<u32> {
    x.to_u32()
        .filter(|x| (1..1 << SpecialForm::SHORT_BITS).contains(x))
}

fn probe(lattice: Lattice, iota: &Pair) -> Pair {
    lattice.power(iota, (PROBE_BITS / lattice.size(iota).log2()).ceil() as u32)
}
