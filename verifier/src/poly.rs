//! Polynomials over the integers, with no reduction: formulas reduce only where they must.

use std::ops::{Add, Mul, Sub};

use rug::{Complete, Integer};

/// The coefficients, constant term first. There is at least one.
#[derive(Clone)]
pub struct Poly(pub Vec<Integer>);

impl Poly {
    /// Applies `update` to each coefficient from x^shift up, with the matching one of `other`.
    fn zip(mut self, shift: usize, other: &[Integer], update: fn(&mut Integer, &Integer)) -> Self {
        let length = self.0.len().max(shift + other.len());
        self.0.resize(length, Integer::ZERO);
        for (mine, theirs) in self.0[shift..].iter_mut().zip(other) {
            update(mine, theirs);
        }
        self
    }

    /// Adds other·x^shift.
    fn add_at(self, shift: usize, other: &[Integer]) -> Self {
        self.zip(shift, other, |mine, theirs| *mine += theirs)
    }
}

impl Add<&Poly> for Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        self.add_at(0, &other.0)
    }
}

impl Sub<&Poly> for Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        self.zip(0, &other.0, |mine, theirs| *mine -= theirs)
    }
}

impl Mul<i32> for Poly {
    type Output = Poly;
    fn mul(mut self, factor: i32) -> Poly {
        self.0.iter_mut().for_each(|mine| *mine *= factor);
        self
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        karatsuba(&self.0, &other.0)
    }
}

/// The product. Where `a` and `b` are one slice, GMP sees squares all the way down.
fn karatsuba(a: &[Integer], b: &[Integer]) -> Poly {
    if let ([constant], other) | (other, [constant]) = (a, b) {
        return Poly(other.iter().map(|c| (c * constant).complete()).collect());
    }
    let half = a.len().min(b.len()) / 2;
    let ((a0, a1), (b0, b1)) = (a.split_at(half), b.split_at(half));
    let (low, high) = (karatsuba(a0, b0), karatsuba(a1, b1));
    let sum = Poly(a1.to_vec()).add_at(0, a0);
    let cross = match std::ptr::eq(a, b) {
        true => &sum * &sum,
        false => &sum * &Poly(b1.to_vec()).add_at(0, b0),
    };
    let middle = cross - &low - &high;
    low.add_at(half, &middle.0).add_at(2 * half, &high.0)
}
