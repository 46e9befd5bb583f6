//! A `cm` step: Rao's test, C1 to C10.

use ecprove_schema::Cm;
use rug::{Complete, Integer};

use crate::{Engine, Outcome, Products, Ring, Task, Verdict, constant, passes::Cost::*, require};
use crate::{curve::Curve, curve::discriminant, hilbert, lifts, order};

pub fn check(step: &Cm, task: &Task, engine: &Engine<impl Products>) -> Outcome {
    let (n, ring, m) = (engine.ring.n, engine.ring, &order::product(&step.order));
    let curve = Curve { engine, a: constant(&step.curve[0]) };
    task.check("C1", Quick, || c1(n, step))?;
    task.check("C2", Medium, || c2(n, step))?;
    task.check("C3", Medium, || ring.check_cyclic())?;
    task.check("C4", Quick, || c4(n, m, step))?;
    task.check("C5", Quick, || c5(ring.k, m, step))?;
    task.check("C6", Quick, || c6(ring, step))?;
    task.check("C7", Long, || curve.check_exact_order(&step.point, &step.order))?;
    task.check("C8", Long, || c8(&curve, step))?;
    task.check("C9", Medium, || c9(ring, m, step))?;
    task.check("C10", Medium, || c10(n, step))
}

fn c1(n: &Integer, Cm { d, psi, curve: [a, b], .. }: &Cm) -> Verdict {
    require(lifts::dot(*d, psi, psi) == n.clone() * 4, "psi does not have norm n")?;
    let product = discriminant(a, b) * &psi[1] * *d * 6u32;
    require(product.gcd(n) == 1, "6·D·v·(4a³ + 27b²) is not prime to n")
}

fn c2(n: &Integer, Cm { d, curve: [a, b], .. }: &Cm) -> Verdict {
    let inverse = discriminant(a, b).invert(n).or(Err("the curve is singular"))?;
    let j = inverse * a * a * a * 6912u32 % n;
    let h = hilbert::class_polynomial(*d).ok_or("H_D misses its rounding margin")?;
    let value = h.iter().fold(Integer::ZERO, |sum, c| (sum * &j + c) % n);
    require(value == 0, "the curve's j is not a root of H_D")
}

fn c4(n: &Integer, m: &Integer, Cm { d, root, .. }: &Cm) -> Verdict {
    require(m.square_ref().complete() > *n, "m² does not exceed n")?;
    require(Integer::from(*d).gcd(m) == 1, "m is not prime to D")?;
    let difference = root.square_ref().complete() - *d;
    require(difference.is_divisible(&(m.clone() * 4)), "root² is not D mod 4m")
}

fn c5(k: usize, m: &Integer, step: &Cm) -> Verdict {
    let first_one = order::powers(&lambda(step), m, k + 1)[1..].iter().position(|u| *u == 1);
    require(first_one == Some(k - 1), "λ does not have order k modulo m")
}

fn c6(ring: &Ring, Cm { curve: [a, b], point: [x, y], .. }: &Cm) -> Verdict {
    let quadratic = ring.sum(&[(1, &ring.mul(x, x)), (1, &constant(a))]);
    let cubic = ring.sum(&[(1, &ring.mul(&quadratic, x)), (1, &constant(b))]);
    require(ring.equal(&ring.mul(y, y), &cubic), "the point is not on the curve")
}

/// By C7, λ matters only modulo m.
fn c8(curve: &Curve<impl Products>, step: &Cm) -> Verdict {
    let Some(scalar) = c8_scalar(step) else { return Ok(()) };
    let image = step.point.each_ref().map(|u| curve.engine.ring.sigma(u));
    require(curve.equal(&curve.multiple(&step.point, &scalar)?, &image), "[λ]point is not σ(point)")
}

fn c9(ring: &Ring, m: &Integer, step: &Cm) -> Verdict {
    let classes = order::powers(&lambda(step), m, ring.k);
    require(lifts::is_the_list(ring.n, step, m, &classes), "lifts is not the residue-lift list")
}

fn c10(n: &Integer, step: &Cm) -> Verdict {
    let mut norms = step.lifts.iter().map(|lift| lifts::dot(step.d, lift, lift) / 4u32);
    require(!norms.any(|norm| norm > 1 && n.is_divisible(&norm)), "the norm of a lift divides n")
}

/// λ, least in absolute value. The division is exact: t ≡ vD by C1, and root ≡ D by C4, modulo 2.
fn lambda(Cm { psi: [t, v], root, order, .. }: &Cm) -> Integer {
    order::least(&((t + v * root).complete() / 2u32), &order::product(order))
}

/// λ, unless C8 is waived.
pub fn c8_scalar(step: &Cm) -> Option<Integer> {
    let waived = step.ring.f.len() == 1 || matches!(&step.order[..], [(q, _)] if q.is_odd());
    (!waived).then(|| lambda(step))
}
