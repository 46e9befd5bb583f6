//! The residue lifts: every small β in O that is congruent to a power of λ.

use std::collections::BTreeSet;

use ecprove_schema::{Cm, Quadratic, product};
use rug::{Complete, Integer};

/// Four times the inner product whose square is the norm: t·t′ − D·v·v′.
pub fn dot(d: i64, [t, v]: &Quadratic, [t2, v2]: &Quadratic) -> Integer {
    (t * t2).complete() - (v * v2).complete() * d
}

/// Whether the step has exactly the list for the classes λ^i. It needs C4.
pub fn is_the_list(n: &Integer, step: &Cm, m: &Integer, classes: &[Integer]) -> bool {
    let Some(roots) = roots(step, m) else { return false };
    let bound = n.sqrt_ref().complete() * 4u32;
    let mut found = BTreeSet::new();
    for root in roots {
        // The (t, v) with (t + v·root)/2 ≡ 0 mod m.
        let lattice = [[(m * 2u32).complete(), 0.into()], [-root, 1.into()]];
        let basis = reduce(step.d, lattice);
        for [t, v] in classes.iter().flat_map(|class| candidates(&basis, class)) {
            // With v < 0, the conjugate is a lift for −root.
            let lift = [t, v.abs()];
            if dot(step.d, &lift, &lift) <= bound {
                // Stopping at once keeps `found` no larger than the file.
                if step.lifts.binary_search(&lift).is_err() {
                    return false;
                }
                found.insert(lift);
            }
        }
    }
    found.iter().eq(&step.lifts)
}

/// One of each pair ±r′: `root`, with its sign changed at any of the primes but the first.
/// `None` if two q share a factor.
fn roots(step: &Cm, m: &Integer) -> Option<Vec<Integer>> {
    let mut roots = vec![step.root.clone()];
    for factor in step.order.chunks(1).skip(1) {
        let power = product(factor);
        let rest = (m / &power).complete();
        // 1 modulo this prime's power, and 0 modulo the others.
        let selector = rest.clone().invert(&power).ok()? * rest;
        let change = selector * &step.root % m * 2u32;
        roots.extend(roots.clone().into_iter().map(|root| root - &change));
    }
    Some(roots)
}

/// u − c·w.
fn subtract([t, v]: Quadratic, c: &Integer, w: &Quadratic) -> Quadratic {
    [t - c * &w[0], v - c * &w[1]]
}

/// Gauss's reduction of a basis. The three inner products are kept up to date beside it.
fn reduce(d: i64, [mut u, mut w]: [Quadratic; 2]) -> [Quadratic; 2] {
    let (mut uu, mut uw, mut ww) = (dot(d, &u, &u), dot(d, &u, &w), dot(d, &w, &w));
    loop {
        let (c, rest) = uw.div_rem_round_ref(&ww).complete();
        u = subtract(u, &c, &w);
        uu -= &(uw + &rest) * &c;
        if uu >= ww {
            return [w, u];
        }
        (u, w, uu, uw, ww) = (w, u, ww, rest, uu);
    }
}

/// The nine members of a class that are nearest to zero in the coordinates of a reduced basis.
///
/// There xu + yw has norm at least ¾m·max(x², y²). A lift has norm below m, so both its coordinates
/// are below 1.16 in absolute value, and those of all other members are not.
fn candidates([u, w]: &[Quadratic; 2], class: &Integer) -> Vec<Quadratic> {
    let target = [(class * 2u32).complete(), 0.into()];
    let determinant = (&u[0] * &w[1]).complete() - &u[1] * &w[0];
    let (x, _) = (&target[0] * &w[1]).complete().div_rem_round(determinant.clone());
    let (y, _) = (&target[0] * &u[1]).complete().div_rem_round(-determinant);
    let centre = subtract(subtract(target, &x, u), &y, w);
    let around = |point: Quadratic, by| [-1, 0, 1].map(|c| subtract(point.clone(), &c.into(), by));
    around(centre, u).into_iter().flat_map(|point| around(point, w)).collect()
}
