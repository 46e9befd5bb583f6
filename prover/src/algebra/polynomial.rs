//! Plain polynomials modulo n, constant term first, for work that costs much less than a modular
//! exponentiation.
//!
//! `None` means that a non-zero coefficient had no inverse, so n is not prime.

use crate::context::check_cancellation;
use rug::Integer;
use rug::ops::RemRounding;

pub type Polynomial = Vec<Integer>;

/// With coefficients in [0, n), and no leading zero.
pub fn normalised(f: impl IntoIterator<Item = Integer>, n: &Integer) -> Polynomial {
    let mut f: Polynomial = f.into_iter().map(|c| c.rem_euc(n)).collect();
    while f.pop_if(|c| c.is_zero()).is_some() {}
    f
}

pub fn evaluate(f: &[Integer], x: &Integer, n: &Integer) -> Integer {
    f.iter()
        .rev()
        .fold(Integer::ZERO, |value, c| (value * x + c).rem_euc(n))
}

pub fn derivative(f: &[Integer]) -> Polynomial {
    f.iter()
        .enumerate()
        .skip(1)
        .map(|(i, c)| Integer::from(c * i))
        .collect()
}

/// a/b modulo n.
pub fn ratio(a: Integer, b: &Integer, n: &Integer) -> Option<Integer> {
    check_cancellation();
    Some((a * Integer::from(b.invert_ref(n)?)).rem_euc(n))
}

/// f − g·h, not reduced.
fn minus_product(mut f: Polynomial, g: &[Integer], h: &[Integer]) -> Polynomial {
    f.resize(f.len().max(g.len() + h.len()), Integer::ZERO);
    for (i, g) in g.iter().enumerate() {
        f[i..].iter_mut().zip(h).for_each(|(f, h)| *f -= g * h);
    }
    f
}

/// The quotient and remainder by a normalised g other than 0.
pub fn divide(mut f: Polynomial, g: &[Integer], n: &Integer) -> Option<(Polynomial, Polynomial)> {
    check_cancellation();
    let (leading, lower) = g.split_last()?;
    let inverse = Integer::from(leading.invert_ref(n)?);
    let mut quotient = vec![Integer::ZERO; f.len().saturating_sub(lower.len())];
    for (i, q) in quotient.iter_mut().enumerate().rev() {
        *q = (f.pop()? * &inverse).rem_euc(n);
        f[i..]
            .iter_mut()
            .zip(lower)
            .for_each(|(f, g)| *f -= &*q * g);
    }
    Some((quotient, normalised(f, n)))
}

/// The monic greatest common divisor of normalised polynomials.
pub fn gcd(mut f: Polynomial, mut g: Polynomial, n: &Integer) -> Option<Polynomial> {
    while !g.is_empty() {
        let remainder = divide(f, &g, n)?.1;
        f = std::mem::replace(&mut g, remainder);
    }
    let leading = [f.last()?.clone()];
    Some(divide(f, &leading, n)?.0)
}

/// 1/g modulo f, both normalised. `None` also if they share a factor.
pub fn inverse(mut g: Polynomial, mut f: Polynomial, n: &Integer) -> Option<Polynomial> {
    // The first g, times these, is congruent to the present f and g.
    let (mut for_f, mut for_g) = (Polynomial::new(), vec![Integer::from(1)]);
    while g.len() > 1 {
        let (quotient, remainder) = divide(f, &g, n)?;
        let next = normalised(minus_product(for_f, &quotient, &for_g), n);
        f = std::mem::replace(&mut g, remainder);
        for_f = std::mem::replace(&mut for_g, next);
    }
    Some(divide(for_g, &g, n)?.0)
}

/// The k-th cyclotomic polynomial over the integers, and its cofactor in X^k − 1.
pub fn cyclotomic(k: usize) -> (Polynomial, Polynomial) {
    let mut cofactor = vec![Integer::from(1)];
    for d in (1..k).filter(|&d| k.is_multiple_of(d)) {
        let product = minus_product(Polynomial::new(), &cofactor, &cyclotomic(d).0);
        cofactor = product.into_iter().map(|c| -c).collect();
        cofactor.pop();
    }
    (divide_monic(binomial(k), &cofactor).0, cofactor)
}

/// X^k − 1.
pub fn binomial(k: usize) -> Polynomial {
    (0..=k)
        .map(|i| Integer::from(i8::from(i == k) - i8::from(i == 0)))
        .collect()
}

/// The quotient and remainder over the integers, by a monic g.
pub fn divide_monic(mut f: Polynomial, g: &[Integer]) -> (Polynomial, Polynomial) {
    let degree = g.len() - 1;
    let mut quotient = f.split_off(degree.min(f.len()));
    for i in (0..quotient.len()).rev() {
        let (lower, top) = quotient.split_at_mut(i);
        let below = f.iter_mut().chain(lower).skip(i);
        below.zip(g).for_each(|(c, g)| *c -= &top[0] * g);
    }
    (quotient, f)
}
