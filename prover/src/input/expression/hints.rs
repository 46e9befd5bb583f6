//! What a formula shows of a number's structure, as hints for the prover.

use std::collections::BTreeSet;

use ecprove_schema::MIN_DISCRIMINANT;
use rug::Integer;

use super::algebraic_factors;
use super::operation::Function;
use super::sequence::Divisibility;
use super::value::Value;
use crate::algebra::primes::{prime_divisors, primes_below};
use crate::algebra::quadratic::Quadratic;
use crate::arith::floating::SPECIAL_FROM;
use crate::{Hints, QuadraticHint};

/// The most items of each kind that are collected, since a wrong hint costs time.
const MAX_NOTED: usize = 16;
/// Algebraic factors of N ± 1 are sought for numbers of these sizes. A smaller number needs no
/// step, and the proof of a larger one would never finish.
const SPLIT_BITS: std::ops::RangeInclusive<u32> = 65..=1 << 23;

/// Collects the parts of a formula that may give hints, while the formula is evaluated.
#[derive(Default)]
pub struct HintCollector {
    /// The bases of powers, and the arguments of cyclotomic polynomials.
    bases: Vec<Value>,
    /// The imaginary quadratic integers whose norms were taken.
    elements: Vec<Quadratic>,
    /// The operands of products that are not products or powers themselves.
    multipliers: Vec<Integer>,
    denominators: Vec<Integer>,
    terms: Vec<SequenceTerm>,
}

/// A use of a sequence at an index.
#[derive(PartialEq)]
struct SequenceTerm {
    sequence: Divisibility,
    index: u32,
    /// Whether it is the primitive part that was taken.
    primitive: bool,
}

impl HintCollector {
    /// Records one application of a function. `producers` has the function that computed each
    /// operand, or `None` for a literal.
    pub(super) fn observe(
        &mut self,
        function: Function,
        operands: &[Value],
        producers: &[Option<Function>],
    ) {
        use Function as F;
        use Value::Rational;
        match (function, operands) {
            (F::Power, [base, Rational(index)]) | (F::Cyclotomic, [Rational(index), base])
                if base.size() > 0.0 =>
            {
                note(&mut self.bases, base.clone());
                if let Rational(base) = base {
                    let powers = Divisibility::Powers(base.clone().abs());
                    self.note_term(powers, index, function == F::Cyclotomic);
                }
            }
            (F::Repunit, [Rational(index)]) => {
                self.note_term(Divisibility::Powers(10.into()), index, false);
                note(&mut self.denominators, 9.into());
            }
            (F::Fibonacci | F::Lucas, [Rational(index)]) => {
                self.note_term(Divisibility::fibonacci(), index, false);
            }
            (F::PrimitiveFibonacci | F::PrimitiveLucas, [Rational(index)]) => {
                self.note_term(Divisibility::fibonacci(), index, true);
            }
            (_, [Rational(p), Rational(q), Rational(index)]) => {
                let primitive = matches!(function, F::PrimitiveU | F::PrimitiveV);
                self.note_term(Divisibility::Lucas(p.clone(), q.clone()), index, primitive);
            }
            (F::Mersenne, [Rational(index)]) => {
                self.note_term(Divisibility::Powers(2.into()), index, false);
            }
            (F::Norm, [Value::Quadratic(x)]) if x.d < 0 => note(&mut self.elements, x.clone()),
            (F::Divide, [_, Rational(x)]) => note(&mut self.denominators, x.clone()),
            (F::Multiply, _) => {
                for (operand, producer) in operands.iter().zip(producers) {
                    if let (Rational(x), None | Some(F::Add | F::Subtract | F::NextPrime)) =
                        (operand, producer)
                        && x.significant_bits() >= algebraic_factors::MIN_BITS
                    {
                        note(&mut self.multipliers, x.clone().abs());
                    }
                }
            }
            _ => {}
        }
    }

    fn note_term(&mut self, sequence: Divisibility, index: &Integer, primitive: bool) {
        if let Some(index @ 1..) = index.as_abs().to_u32() {
            let term = SequenceTerm {
                sequence,
                index,
                primitive,
            };
            note(&mut self.terms, term);
        }
    }

    /// The hints for `n`, which is the formula's value.
    pub fn hints(self, n: &Integer) -> Hints {
        let mut hints = Hints::default();
        for x in &self.elements {
            if x.d >= MIN_DISCRIMINANT {
                note(&mut hints.discriminants, x.d);
            }
            if x.norm() == *n {
                let Quadratic { d, t, v } = x.clone();
                hints.elements.push(QuadraticHint { d, t, v });
            }
        }
        let divides = |x: &Integer| [1, -1].iter().any(|&e| n.is_congruent(&e.into(), x));
        for base in &self.bases {
            match base {
                Value::Quadratic(x) if x.d < 0 => note(&mut hints.primes, x.norm()),
                Value::Rational(b) if divides(b) => note(&mut hints.factors, b.clone().abs()),
                _ => {}
            }
        }
        if n.significant_bits() >= SPECIAL_FROM {
            let size = |base: &Value| match base {
                Value::Quadratic(x) => x.norm(),
                Value::Rational(b) => b.clone().abs(),
            };
            hints.bases = self.bases.iter().map(size).collect();
        }
        if SPLIT_BITS.contains(&n.significant_bits()) && !is_plain(n, &hints.factors) {
            let mut seen = BTreeSet::from_iter(hints.factors.clone());
            let multipliers = self.multipliers.iter().filter(|x| divides(x)).cloned();
            let found = self.algebraic_factors(n).into_iter().chain(multipliers);
            let fresh = found.filter(|factor| seen.insert(factor.clone()));
            hints.factors.extend(fresh);
        }
        hints
    }

    fn algebraic_factors(&self, n: &Integer) -> Vec<Integer> {
        let mut sequences: Vec<(Divisibility, Vec<u64>, BTreeSet<u64>)> = Vec::new();
        for term in &self.terms {
            // The powers of 4 are powers of 2, which split further.
            let (sequence, scale) = match &term.sequence {
                Divisibility::Powers(base) if base > n => continue,
                Divisibility::Powers(base) => {
                    let (root, scale) = as_power(base.clone());
                    (Divisibility::Powers(root), scale)
                }
                other => (other.clone(), 1),
            };
            let is_lucas = matches!(sequence, Divisibility::Lucas(..));
            let known = sequences.iter().position(|(known, ..)| *known == sequence);
            let at = known.unwrap_or_else(|| {
                sequences.push((sequence, Vec::new(), BTreeSet::new()));
                sequences.len() - 1
            });
            let (_, earlier, indices) = &mut sequences[at];
            let index = u64::from(term.index) * scale;
            indices.extend(term.near(scale));
            // b^i ± b^j = b^j·(b^(i−j) ± 1).
            indices.extend(earlier.iter().map(|other| 2 * other.abs_diff(index)));
            if is_lucas {
                // Where Q = 1, V_i − V_j is (P² − 4)·U_((i+j)/2)·U_((i−j)/2).
                indices.extend(earlier.iter().map(|other| other + index));
            }
            earlier.push(index);
        }
        let denominator = self.denominators.iter().product();
        let split = |(sequence, _, indices): &_| {
            algebraic_factors::split(n, sequence, indices, &denominator)
        };
        sequences.iter().flat_map(split).collect()
    }
}

impl SequenceTerm {
    /// The indices whose terms may share primitive parts with this term ± 1. The result counts in
    /// powers of the base's root, of which the base is the `scale`-th power.
    fn near(&self, scale: u64) -> Vec<u64> {
        let n = u64::from(self.index);
        let around = |n: u64| n.saturating_sub(2)..=n + 2;
        if self.primitive {
            // For a prime p that divides n, x^p is x^±1 at each root of unity of order p ∓ 1.
            let shifted = |p: u64| [n - n / p, n, n + n / p];
            let indices = prime_divisors(n).into_iter().flat_map(shifted);
            return indices.map(|index| 2 * index * scale).collect();
        }
        match self.sequence {
            Divisibility::Powers(_) => {
                let indices = around(n).map(|index| index * scale);
                Vec::from_iter(indices.chain(around(n * scale)).map(|index| 2 * index))
            }
            // L_2k ± 1 is L_3k/L_k or F_3k/F_k.
            Divisibility::Lucas(..) => {
                Vec::from_iter(around(n).chain([3 * n]).map(|index| 2 * index))
            }
        }
    }
}

/// A root of x > 1 and its exponent, which is as large as primes below 1,000 make it.
fn as_power(mut x: Integer) -> (Integer, u64) {
    let mut exponent = 1;
    let bound = if x.is_perfect_power() { 1000 } else { 0 };
    for p in primes_below(bound) {
        while let (root, rest) = x.clone().root_rem(Integer::new(), p as u32)
            && rest.is_zero()
        {
            (x, exponent) = (root, exponent * p);
        }
    }
    (x, exponent)
}

/// Whether a power of one short base makes up over half of N ± 1, so that no more is wanted.
fn is_plain(n: &Integer, bases: &[Integer]) -> bool {
    let mut short = bases.iter().filter(|base| base.significant_bits() <= 64);
    short.any(|base| {
        [1, -1].into_iter().any(|e| {
            let (rest, _) = Integer::from(n + e).remove_factor(base);
            2 * rest.significant_bits() < n.significant_bits()
        })
    })
}

fn note<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.len() < MAX_NOTED && !list.contains(&item) {
        list.push(item);
    }
}
