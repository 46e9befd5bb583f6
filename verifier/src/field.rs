//! A `field` step: Lenstra's finite fields test, F1 to F5.

use ecprove_schema::Field;
use rug::{Complete, Integer, ops::Pow};

use crate::{Engine, Outcome, Poly, Products, Task, Verdict, constant, passes::Cost::*, require};
use crate::{divisors::meets_a_divisor, order};

pub fn check(step: &Field, task: &Task, engine: &Engine<impl Products>) -> Outcome {
    let (n, k, m) = (engine.ring.n, engine.ring.k, &order::product(&step.order));
    task.check("F1", Medium, || engine.ring.check_cyclic())?;
    task.check("F2", Long, || f2(engine, step))?;
    task.check("F3", Long, || f3(engine, m, &step.element))?;
    if m.square_ref().complete() > *n {
        task.check("F4", Quick, || f4_residues(n, m, k))
    } else if k == 1 || task.version < 2 {
        task.check("F4", Quick, || f4_cube_root(n, m, k))
    } else {
        task.check("F5", Medium, || f5(n, m, k))
    }
}

fn f2(engine: &Engine<impl Products>, step: &Field) -> Verdict {
    let (ring, one) = (engine.ring, &constant(1));
    let power = |base: &Poly, exponent: &Integer| Ok(engine.pow(base, exponent));
    order::for_each_prime(engine.products, &step.order, &step.element, &power, &|q, u| {
        // u^q is g^m whatever q is, so the least q will do.
        require(*q != step.order[0].0 || ring.equal(&engine.pow(u, q), one), "g^m is not 1")?;
        let inverse = ring.invert(&ring.sum(&[(1, u), (-1, one)]));
        require(inverse.is_some(), "some g^(m/q) − 1 is not a unit")
    })
}

/// By F2, g^m = 1. So for a negative residue −e, the same is that σ(g)·g^e = 1.
fn f3(engine: &Engine<impl Products>, m: &Integer, g: &Poly) -> Verdict {
    let (ring, exponent) = (engine.ring, order::least(engine.ring.n, m));
    let (image, g_e) = (ring.sigma(g), engine.pow(g, &exponent.as_abs()));
    let [u, v] = if exponent < 0 { [ring.mul(&image, &g_e), constant(1)] } else { [image, g_e] };
    require(ring.equal(&u, &v), "σ(g) is not g^(n mod m)")
}

fn f4_residues(n: &Integer, m: &Integer, k: usize) -> Verdict {
    let divides = order::powers(n, m, k).iter().any(|r| *r > 1 && r < n && n.is_divisible(r));
    require(!divides, "a residue n^i mod m divides n")
}

fn f4_cube_root(n: &Integer, m: &Integer, k: usize) -> Verdict {
    require(k == 1, "m² does not exceed n, and k is not 1")?;
    require(m.clone().pow(3) > *n, "m³ does not exceed n")?;
    let (quotient, remainder) = n.div_rem_ref(m).complete();
    require(remainder == 1, "n is not 1 mod m")?;
    let (c2, c1) = quotient.div_rem(m.clone());
    require(!(c1.square() - c2 * 4u32).is_perfect_square(), "c₁² − 4c₂ is a square")
}

fn f5(n: &Integer, m: &Integer, k: usize) -> Verdict {
    require(m.clone().pow(3) > *n, "m³ does not exceed n")?;
    require(m.clone().gcd(n) == 1, "m is not prime to n")?;
    let met = order::powers(n, m, k).iter().any(|r| meets_a_divisor(n, m, r));
    require(!met, "the search of a class n^i mod m meets a divisor of n")
}
