//! Every value of a `cm` step, in the notation of docs/rao.md.

use ecprove_schema::{Cm, Quadratic, product};
use rug::Integer;

/// A line for each value. The step, which is for n, must be within its ranges.
pub fn lines(n: &Integer, step: &Cm) -> Vec<String> {
    let least = |residue: &Integer| residue.clone().div_rem_round(n.clone()).1;
    let element = |coefficients: &[Integer]| polynomial(coefficients.iter().map(least));
    let f = step.ring.f.iter().map(least).chain([1.into()]);
    let ([t, v], [a, b], [x, y]) = (&step.psi, &step.curve, &step.point);
    let lambda = (Integer::from(t + v * &step.root) >> 1u32).modulo(&product(&step.order));
    let powers = Vec::from_iter(step.order.iter().map(|(q, x)| format!("{q}^{x}")));
    let lifts = Vec::from_iter(step.lifts.iter().map(|lift| quadratic(lift, step.d)));
    vec![
        format!("N = {n}"),
        format!("D = {}", step.d),
        format!("ψ = {}", quadratic(&step.psi, step.d)),
        format!("m = {}", powers.join(" * ")),
        format!("r = {}", step.root),
        format!("λ = {lambda}"),
        format!("k = {}", step.ring.f.len()),
        "E: Y^2 = X^3 + a*X + b".into(),
        format!("a = {}", least(a)),
        format!("b = {}", least(b)),
        format!("f = {}", polynomial(f)),
        format!("σ(x) = {}", element(&step.ring.sigma)),
        format!("X(P) = {}", element(x)),
        format!("Y(P) = {}", element(y)),
        format!("lifts = {{{}}}", lifts.join(", ")),
    ]
}

/// (t + v√d)/2.
fn quadratic([t, v]: &Quadratic, d: i64) -> String {
    match v.is_zero() && t.is_even() {
        true => Integer::from(t / 2).to_string(),
        false => format!(
            "({})/2",
            sum([
                (t.clone(), String::new()),
                (v.clone(), format!("sqrt({d})"))
            ])
        ),
    }
}

/// From its coefficients, constant term first.
fn polynomial(coefficients: impl Iterator<Item = Integer>) -> String {
    let monomials = ["".into(), "x".into()]
        .into_iter()
        .chain((2..).map(|i| format!("x^{i}")));
    sum(Vec::from_iter(coefficients.zip(monomials))
        .into_iter()
        .rev())
}

/// Each term is a coefficient, and what it multiplies if it is no constant.
fn sum(terms: impl IntoIterator<Item = (Integer, String)>) -> String {
    let mut text = String::new();
    for (coefficient, factor) in terms.into_iter().filter(|(c, _)| !c.is_zero()) {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &match coefficient.abs() {
            size if factor.is_empty() => size.to_string(),
            size if size == 1 => factor,
            size => format!("{size}*{factor}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}
