//! Values of modular functions at the roots of quadratic forms.

use std::f64::consts::{LOG2_E, PI};

use rug::float::Constant;
use rug::{Complex, Float};

use super::forms::Form;
use crate::context::check_cancellation;

fn one(precision: u32) -> Complex {
    Complex::with_val(precision, 1)
}

/// z^e for e ≥ 1.
fn power(z: &Complex, e: u32) -> Complex {
    (0..e.ilog2()).rev().fold(z.clone(), |x, i| {
        if e >> i & 1 == 1 {
            x.square() * z
        } else {
            x.square()
        }
    })
}

/// exp(πiτ/divisor), for the root τ = (−b + √d)/2a of a form.
fn nome(form: Form, divisor: i64, precision: u32) -> Complex {
    let unit = Float::with_val(precision, Constant::Pi) / (2 * form.a * divisor);
    let size = (-Float::with_val(precision, -form.discriminant()).sqrt() * &unit).exp();
    let (sin, cos) = (unit * -form.b).sin_cos(Float::new(precision));
    Complex::with_val(precision, (cos * &size, sin * size))
}

/// ∏(1 − q^n) by Euler's pentagonal series, for |q| < 1/8.
fn euler(q: &Complex) -> Complex {
    let precision = q.prec().0;
    let exponent = |z: &Complex| {
        z.real()
            .get_exp()
            .max(z.imag().get_exp())
            .unwrap_or(i32::MIN / 2)
    };
    // At the top of each turn: term = q^(j(3j−1)/2), linear = q^j and odd = q^(2j+1).
    let square = q.clone().square();
    let (mut term, mut linear, mut odd) = (q.clone(), q.clone(), square.clone() * q);
    let mut sum = one(precision);
    for j in 1.. {
        let needed = precision as i32 + exponent(&term);
        if needed < 0 {
            break;
        }
        for z in [&mut term, &mut linear, &mut odd] {
            z.set_prec(precision.min(needed as u32 + 16));
        }
        let second = term.clone() * &linear;
        if j % 2 == 1 {
            sum -= term + &second;
        } else {
            sum += term + &second;
        }
        term = second * &odd;
        linear *= q;
        odd *= &square;
    }
    sum
}

/// An upper bound on log₂|1/q| for the reduced form's q = exp(2πiτ).
pub fn log_inverse_nome(form: Form) -> f64 {
    PI * LOG2_E * (-form.discriminant() as f64).sqrt() / form.a as f64
}

/// j(τ) and γ₃(τ) = E₆/η¹², at a reduced form.
pub fn j_and_gamma3(form: Form, precision: u32) -> (Complex, Complex) {
    check_cancellation();
    let root = nome(form, 1, precision);
    let q = root.clone().square();
    // Weber's 𝔣₂¹², and x = 𝔣₂²⁴. As |x| < 64, the principal root below is the right one.
    let twelfth = power(&(euler(&q.clone().square()) / euler(&q)), 12) * root * 64u32;
    let x = twelfth.clone().square();
    let j = power(&(x.clone() + 16u32), 3) / &x;
    (j, (8u32 - x.clone()) * (x + 64u32).sqrt() / twelfth)
}

/// For a discriminant that is 1 mod 8: the one of 𝔣₂²⁴, 𝔣₁²⁴ and −𝔣²⁴ that belongs to the one of 2τ, τ/2
/// and (τ + 1)/2 whose discriminant is four times as large.
pub fn descending_weber(form: Form, precision: u32) -> Complex {
    check_cancellation();
    let root = nome(form, 1, precision);
    let q = root.clone().square();
    if form.a % 2 == 1 {
        return power(&(euler(&q.clone().square()) / euler(&q)), 24) * q * 4096u32;
    }
    let root = if form.c % 2 == 1 { root } else { -root };
    power(&(euler(&root) / euler(&q)), 24) / root
}

/// Weber's class invariant for the discriminant −4m, with m square-free. It is
/// (±2^(−i/6)·𝔣^k)^g, in the normalisation of IEEE 1363, A.13.3.
#[derive(Clone, Copy)]
pub struct Weber {
    pub m: i64,
    g: u32,
    i: u32,
    k: u32,
}

impl Weber {
    /// For the field of fundamental discriminant d.
    pub fn new(d: i64) -> Self {
        let m = if d % 4 == 0 { -d / 4 } else { -d };
        let g = if m % 3 == 0 { 3 } else { 1 };
        let (i, k) = match m % 8 {
            3 => (g - 1, 1),
            5 => (6, 4),
            7 => (3, 1),
            _ => (3, 2),
        };
        Self { m, g, i, k }
    }

    /// (c, e) such that c·w^e is 𝔣₂²⁴ at some form of discriminant −4m, for each conjugate w.
    pub fn to_f2(self) -> (i64, u32) {
        (
            (1 - self.m % 2 * 2) << (4 * self.i / self.k),
            24 / (self.g * self.k),
        )
    }

    /// The power of 𝔣 that the invariant is.
    pub fn exponent(self) -> u32 {
        self.g * self.k
    }

    /// An upper bound on log₂ of the value at a reduced form.
    pub fn log_size(self, form: Form) -> f64 {
        let f = if form.a % 2 == 0 {
            0.5 - log_inverse_nome(form) / 24.0
        } else {
            log_inverse_nome(form) / 48.0
        };
        f64::from(self.exponent()) * (f + 0.11)
    }

    /// The 48th roots of unity, scaled by the invariant's power of 2.
    pub fn factors(self, precision: u32) -> Vec<Complex> {
        let step =
            (Float::with_val(precision, Constant::Pi) / 24u32).sin_cos(Float::new(precision));
        let step = Complex::with_val(precision, (step.1, step.0));
        let scale = (Float::with_val(precision, self.i * self.g) / -6i32).exp2();
        std::iter::successors(Some(one(precision) * scale), |z| Some(z.clone() * &step))
            .take(48)
            .collect()
    }

    /// The conjugate at a reduced form of discriminant −4m.
    pub fn value(self, form: Form, factors: &[Complex]) -> Complex {
        check_cancellation();
        let precision = factors[0].prec().0;
        let z = nome(form, 24, precision);
        let theta = power(&z, 24);
        let square = theta.clone().square();
        let below = euler(&square);
        let (a, b, c) = (form.a % 48, form.b / 2 % 48, form.c % 48);
        let f = match (a % 2, c % 2) {
            (1, 1) => euler(&-theta) / (below * z),
            (1, _) => euler(&theta) / (below * z),
            _ => {
                euler(&square.square()) / below * z.square() * Float::with_val(precision, 2).sqrt()
            }
        };
        let l = match (a % 2, c % 2, self.m % 8) {
            (1, 1, _) | (1, _, 5) => a - c + a * a * c,
            (1, ..) => a + 2 * c - a * c * c,
            (_, _, 3) => a - c + 5 * a * c * c,
            _ => a - c - a * c * c,
        };
        let odd = if a % 2 == 1 { a } else { c };
        let two_is_inert = matches!(odd % 8, 3 | 5);
        let negated = match (self.m % 8, a * c % 2) {
            (5, _) | (3, 1) | (7, 0) => false,
            (3, _) => !two_is_inert,
            _ => two_is_inert,
        };
        let turn = i64::from(self.g) * (24 * i64::from(negated) - i64::from(self.k) * b * l);
        power(&f, self.exponent()) * &factors[turn.rem_euclid(48) as usize]
    }
}
