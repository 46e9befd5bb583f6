//! A class field as a tower of extensions of prime degree, after Enge and Morain.
//!
//! An element of the field is held as the list of its conjugates, in the order of a [`ClassGroup`].
//! Each level of the tower has a generator θ and some other elements α. Over each coset of the next
//! subgroup, it forms U = ∏(X − θ) and each W = Σ α·U/(X − θ), so that α = W(θ)/U′(θ). Their
//! coefficients are the elements of the level below, and at the base of the tower they are
//! integers.

use std::collections::HashMap;

use rug::{Complex, Integer};

use super::forms::{ClassGroup, Form};
use super::polynomial::{self, derivative, evaluate, ratio};
use super::roots::root;
use crate::arith::Modular;

type Conjugates = Vec<Complex>;

/// A generator whose conjugates over a coset are not distinct is replaced, up to this many times.
const ATTEMPTS: u32 = 8;

/// What a tower is built from.
pub struct Tower<'a> {
    pub group: &'a ClassGroup,
    /// An upper bound on log₂ of each function's size at a form.
    pub log_size: &'a dyn Fn(Form) -> f64,
    /// Given a precision, gives the functions' values at a form; the first generates the field.
    /// Inverse forms must have complex conjugate values.
    pub functions: &'a dyn Fn(u32) -> Box<dyn Fn(Form) -> Vec<Complex> + 'a>,
    /// Whether to stop below the top level, and return the lower coefficients of its U.
    pub top_polynomial: bool,
}

impl Tower<'_> {
    /// The functions' values modulo one prime ideal above n. `None` if n is not a prime that splits
    /// completely.
    pub fn values<M: Modular>(&self, m: &M) -> Option<Vec<Integer>> {
        (0..ATTEMPTS).find_map(|attempt| self.ascend(m, self.base_integers(attempt)?, attempt))
    }

    /// The precision in bits at which the integers at the base are sure to be rounded correctly.
    fn precision(&self, attempt: u32) -> u32 {
        // For each coset, bounds on log₂(1 + |θ|), and on log₂|α| for every α.
        let size = |&form| (self.log_size)(form).max(0.0);
        let one_more = |log: f64| log + libm::log2(1.0 + f64::from(attempt + 1) * libm::exp2(-log));
        let mut bounds: Vec<_> = self
            .group
            .forms
            .iter()
            .map(size)
            .map(|log| (one_more(log), log))
            .collect();
        for &degree in &self.group.degrees {
            let spread = libm::log2(degree as f64);
            let below = |coset: &[(f64, f64)]| {
                let product: f64 = coset.iter().map(|b| b.0).sum();
                let greatest =
                    |f: fn(&(f64, f64)) -> f64| coset.iter().map(f).fold(0.0, f64::max) + spread;
                let generator = if attempt == 0 {
                    greatest(|b| b.0)
                } else {
                    one_more(product)
                };
                (generator, product + greatest(|b| b.1 - b.0))
            };
            bounds = bounds.chunks(degree).map(below).collect();
        }
        bounds[0].1 as u32 + 64
    }

    /// The integers at the base of the tower.
    fn base_integers(&self, attempt: u32) -> Option<Vec<Integer>> {
        let function = (self.functions)(self.precision(attempt));
        let mut known = HashMap::new();
        let mut elements: Vec<Conjugates> = Vec::new();
        for &form in &self.group.forms {
            let upper = Form {
                b: form.b.abs(),
                ..form
            };
            let values = known.entry(upper).or_insert_with(|| function(upper));
            elements.resize(values.len(), Vec::new());
            for (element, value) in elements.iter_mut().zip(values) {
                element.push(if form.b < 0 {
                    value.clone().conj()
                } else {
                    value.clone()
                });
            }
        }
        let mut generator = elements.remove(0);
        for &degree in &self.group.degrees {
            (generator, elements) = descend(&generator, &elements, degree, attempt);
        }
        let nearest = |element: &Conjugates| {
            let integer = element[0].real().to_integer()?;
            let error = element[0].clone() - &integer;
            (error.real().to_f64().abs() + error.imag().to_f64().abs() < 1e-6).then_some(integer)
        };
        [generator].iter().chain(&elements).map(nearest).collect()
    }

    /// Each level's values modulo n, generator first, from those of the level below.
    fn ascend<M: Modular>(
        &self,
        m: &M,
        mut values: Vec<Integer>,
        attempt: u32,
    ) -> Option<Vec<Integer>> {
        let n = m.n();
        for (level, &degree) in self.group.degrees.iter().enumerate().rev() {
            // The generator stands for the coefficient of U that `descend` left out.
            let mut u = values[1..degree].to_vec();
            if attempt == 0 {
                u.push(values[0].clone());
            } else {
                u.insert(0, Integer::ZERO);
                let monic = [&u[..], &[1.into()]].concat();
                u[0] = &values[0] - evaluate(&monic, &attempt.into(), n);
            }
            let u = polynomial::normalised(u.into_iter().chain([1.into()]), n);
            let slope = polynomial::normalised(derivative(&u), n);
            if polynomial::gcd(u.clone(), slope.clone(), n)?.len() > 1 {
                return None;
            }
            if level == 0 && self.top_polynomial {
                return Some(u[..degree].to_vec());
            }
            let theta = root(m, u)?;
            let slope = evaluate(&slope, &theta, n);
            let inverse = ratio(1.into(), &slope, n)?;
            let elements = values[degree..]
                .chunks(degree)
                .map(|w| evaluate(w, &theta, n) * &inverse % n);
            values = [theta.clone()].into_iter().chain(elements).collect();
        }
        Some(values)
    }
}

/// The level below. Its generator is the top coefficient of U at first, and U(attempt) on a retry.
/// Its other elements are U's other coefficients, and then each W's.
fn descend(
    generator: &Conjugates,
    elements: &[Conjugates],
    degree: usize,
    attempt: u32,
) -> (Conjugates, Vec<Conjugates>) {
    let mut below = vec![Conjugates::new(); degree * (elements.len() + 1)];
    for (coset, thetas) in generator.chunks(degree).enumerate() {
        // Both hold their lower coefficients, from the top down; U's leading 1 is implied.
        let (mut u, mut ws) = (
            Vec::<Complex>::new(),
            vec![Vec::<Complex>::new(); elements.len()],
        );
        for (i, theta) in thetas.iter().enumerate() {
            for (w, element) in ws.iter_mut().zip(elements) {
                let alpha = &element[coset * degree + i];
                // W becomes W·(X − θ) + α·U.
                w.push(Complex::new(theta.prec()));
                for j in (1..=i).rev() {
                    let change = u[j - 1].clone() * alpha - w[j - 1].clone() * theta;
                    w[j] += change;
                }
                w[0] += alpha;
            }
            u.push(Complex::new(theta.prec()));
            for j in (1..=i).rev() {
                let change = u[j - 1].clone() * theta;
                u[j] -= change;
            }
            u[0] -= theta;
        }
        let next = if attempt == 0 {
            u.remove(0)
        } else {
            let value = u
                .iter()
                .fold(Complex::with_val(u[0].prec(), 1), |x, c| x * attempt + c);
            u.pop();
            value
        };
        let coefficients = [u].into_iter().chain(ws).flat_map(|f| f.into_iter().rev());
        for (element, value) in below.iter_mut().zip([next].into_iter().chain(coefficients)) {
            element.push(value);
        }
    }
    (below.remove(0), below)
}
