//! A point whose order is a power of 2, over Z/n: the case of the published J and F primes.
//!
//! Two Jacobi symbols show that a point has the greatest such order, so that order needs no test.
//! Doublings then reduce the order to the wanted one. They use the x-coordinate alone, on a model
//! with a point of order 2 at the origin.

use ecprove_schema::Element;
use rug::Integer;
use rug::ops::RemRounding;

use super::costs::DOUBLING_COST;
use super::structure::{Group, Structure};
use crate::algebra::curve::Curve;
use crate::algebra::hecke::{Coefficients, cubic, curve_with_torsion, twisted};
use crate::algebra::polynomial::ratio;
use crate::arith::Modular;
use crate::arith::journal::Loop;

impl Structure {
    /// A curve, and a point of the wanted order on it. About one in eight of `draws` is usable.
    pub fn by_doubling<M: Modular>(
        &self,
        m: &M,
        group: &Group,
        mut draws: impl Iterator<Item = Integer>,
    ) -> Option<(Coefficients, [Element; 2])> {
        let (n, part) = (m.n(), group.part(&2.into()));
        let (curve, roots) = curve_with_torsion(m, &self.psi)?;
        // By 2-descent, such a point lies in neither 𝔮E nor 𝔮̄E.
        let generates = |x: &Integer| {
            roots
                .iter()
                .all(|root| Integer::from(x - root).jacobi(n) == -1)
        };
        let x = draws.find(|x| generates(x) && cubic(&curve, x, n).jacobi(n) == 1)?;

        let l = cubic(&curve, &x, n);
        let model = Curve::new(m, &twisted(&curve, &l, n)[0]);
        let start = model.point(m.constant(x * &l), &m.constant(l.clone().square()));
        let odd_part = Integer::from(group.size() >> (part.greater + part.lesser));
        let [x, _] = model.coordinates(&model.multiple(&start, &odd_part).ok()??);
        let x = ratio(x[0].clone(), &l, n)?;

        // With x = 3r·u + r for a root r, the curve is a twist of y² = u(u² + u + b).
        let (root, scale) = (&roots[0], Integer::from(&roots[0] * 3u32));
        let b = ratio(
            Integer::from(&scale * root) + &curve[0],
            &scale.clone().square(),
            n,
        )?;
        let u = doubled(
            m,
            &b,
            &ratio(x - root, &scale, n)?,
            part.greater - self.order[0].1,
        )?;
        let x = u * scale + root;
        let l = cubic(&curve, &x, n);
        Some((
            twisted(&curve, &l, n),
            [x * &l, l.square()].map(|c| vec![c.rem_euc(n)]),
        ))
    }
}

/// The u-coordinate of a point of y² = u(u² + u + b) after `count` doublings, or `None` at
/// infinity.
fn doubled<M: Modular>(m: &M, b: &Integer, u: &Integer, count: u32) -> Option<Integer> {
    let (b, u) = (m.constant(b), m.constant(u));
    let walk = Loop {
        ring: m,
        name: "doublings",
        elements: &[&b, &u],
        numbers: &[],
        rounds: count as usize,
        round_cost: DOUBLING_COST,
    };
    let state = walk.run(vec![u.clone(), m.constant(1)], |mut state, rounds| {
        for _ in rounds {
            let (x, z) = (&state[0], &state[1]);
            let (bzz, (xx, xz)) = m.both(|| m.mul(&b, &m.sqr(z)), || (m.sqr(x), m.mul(x, z)));
            (state[1], state[0]) = m.both(
                || m.mul(&xz, &m.combine(&[(4, &xx), (4, &xz), (4, &bzz)])),
                || m.sqr_alone(&m.sub(&xx, &bzz)),
            );
        }
        state
    });
    ratio(m.to_integer(&state[0]), &m.to_integer(&state[1]), m.n())
}
