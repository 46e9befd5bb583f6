//! An `ecpp` step: Goldwasser and Kilian's test, E1 to E4.

use ecprove_schema::{Curve as Given, Ecpp};
use rug::Integer;

use crate::curve::{Curve, discriminant};
use crate::{Engine, Outcome, Products, Task, Verdict, constant, passes::Cost::*, require};

/// All but E1, which the walk makes before it works out q.
pub fn check(step: &Ecpp, task: &Task, engine: &Engine<impl Products>) -> Outcome {
    let (n, q) = (engine.ring.n, &task.claim.step.primes(engine.ring.n)[0]);
    task.check("E2", Quick, || e2(n, q))?;
    task.check("E3", Quick, || e3(n, step))?;
    task.check("E4", Long, || e4(engine, q, step))
}

pub fn e1(n: &Integer, Ecpp { trace, cofactor, .. }: &Ecpp) -> Verdict {
    require(trace.clone().square() <= n.clone() * 4, "trace² exceeds 4n")?;
    let points = n.clone() + 1u32 - trace;
    require(points.is_divisible(cofactor), "the cofactor does not divide n + 1 − trace")
}

fn e2(n: &Integer, q: &Integer) -> Verdict {
    let square = (q.clone() + 1u32).square();
    let w = q.clone() * 4u32 + &square - n;
    require(w.is_positive() && w.square() > square * q * 16, "q does not exceed (n^(1/4) + 1)²")
}

fn e3(n: &Integer, step: &Ecpp) -> Verdict {
    let [a, b, l] = &a_b_l(n, step);
    require((discriminant(a, b) * l * 6u32).gcd(n) == 1, "6·L·(4a³ + 27b²) is not prime to n")
}

fn e4(engine: &Engine<impl Products>, q: &Integer, step: &Ecpp) -> Verdict {
    let [a, _, l] = a_b_l(engine.ring.n, step);
    let [x, y, a] = [&step.x, &l, &(a * &l)].map(|factor| constant(factor * &l));
    let curve = Curve { engine, a };
    curve.check_exact_order(&curve.multiple(&[x, y], &step.cofactor)?, &[(q.clone(), 1)])
}

/// a, b and L = x³ + ax + b, modulo n.
fn a_b_l(n: &Integer, Ecpp { curve, x, .. }: &Ecpp) -> [Integer; 3] {
    let [a, b] = match curve {
        Given::Coefficients(pair) => pair.clone(),
        Given::J(j) => {
            let rest = 1728u32 - j.clone();
            [rest.clone() * j * 3 % n, rest.square() * j * 2 % n]
        }
    };
    let l = ((x.clone().square() + &a) * x + &b) % n;
    [a, b, l]
}
