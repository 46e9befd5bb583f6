//! The class polynomial H_D = ∏(X − j(τ)), in floating point.

use rug::{Complex, Float, Integer, float::Constant, ops::Pow};

/// Bits kept below the units of the largest coefficient.
const GUARD: u32 = 96;
/// A coefficient must come within 2^-MARGIN of an integer.
const MARGIN: u32 = 48;

/// The coefficients of H_D, leading one first, unless one of them misses the rounding margin.
pub fn class_polynomial(d: i64) -> Option<Vec<Integer>> {
    let forms = reduced_forms(d);
    // 1 + |j(τ)| < 2^(4.54·√|D|/a + 12), and no coefficient exceeds the product of these.
    let growth = 4.54 * (-d as f64).sqrt();
    let size = |&(a, _, paired): &Form| (1.0 + f64::from(paired)) * (growth / a as f64 + 12.0);
    let precision = forms.iter().map(size).sum::<f64>() as u32 + GUARD;
    let mut product = vec![Float::with_val(precision, 1)];
    for (a, b, paired) in forms {
        let j = j_invariant(d, a, b, precision);
        // The coefficients below the leading 1 of (X − j)(X − j̄), or of X − j for a real j.
        let factor = match paired {
            true => vec![j.real().clone() * -2, j.norm().into_real_imag().0],
            false => vec![-j.real().clone()],
        };
        let before = product.clone();
        for (i, coefficient) in factor.iter().enumerate() {
            product.push(Float::new(precision));
            for (sum, term) in product[i + 1..].iter_mut().zip(&before) {
                *sum += term * coefficient;
            }
        }
    }
    product.iter().map(round).collect()
}

/// The nearest integer, if the value is within the margin and has bits enough to show that.
pub fn round(value: &Float) -> Option<Integer> {
    let nearest = value.to_integer()?;
    let error = (value.clone() - &nearest).abs() << MARGIN;
    (error < 1 && nearest.significant_bits() + MARGIN < value.prec()).then_some(nearest)
}

/// a and b ≥ 0 of a form (a, b, c), and whether (a, −b, c) is another reduced form.
type Form = (i64, i64, bool);

/// The primitive reduced forms of discriminant d.
fn reduced_forms(d: i64) -> Vec<Form> {
    let mut forms = Vec::new();
    for a in 1..=(-d / 3).isqrt() {
        for b in (0..=a).filter(|b| (b * b - d) % (4 * a) == 0) {
            let c = (b * b - d) / (4 * a);
            if a <= c && Integer::from(a).gcd(&b.into()).gcd(&c.into()) == 1 {
                forms.push((a, b, 0 < b && b < a && a < c));
            }
        }
    }
    forms
}

/// j(τ) for τ = (b + √D)/2a, as (256h + 1)³/h with h = Δ(2τ)/Δ(τ).
fn j_invariant(d: i64, a: i64, b: i64, precision: u32) -> Complex {
    let pi = Float::with_val(precision, Constant::Pi);
    let turn = Complex::with_val(precision, Complex::root_of_unity(2 * a as u32, b as u32));
    let q = turn * (-(Float::with_val(precision, -d).sqrt() * pi / a)).exp();
    let ratio = euler_product(&q.clone().square()) / euler_product(&q);
    let h = ratio.pow(24u32) * q;
    (h.clone() * 256u32 + 1u32).pow(3u32) / h
}

/// ∏(1 − q^n) = 1 + ∑ (−1)^n (1 + q^n) q^(n(3n−1)/2), by the pentagonal number theorem.
fn euler_product(q: &Complex) -> Complex {
    let negligible = Float::with_val(1, 1) >> q.prec().0;
    let mut sum = Complex::with_val(q.prec(), 1);
    let (mut term, mut power) = (-q.clone(), q.clone());
    while Float::with_val(8, term.abs_ref()) > negligible {
        sum += &term;
        term *= &power;
        sum += &term;
        term *= -power.clone().square() * q;
        power *= q;
    }
    sum
}
