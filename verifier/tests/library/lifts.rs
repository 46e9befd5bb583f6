//! Lift lists against a search of every small element of the order.

use ecprove_schema::{Cm, Quadratic, Step};
use rug::Integer;

use super::common;
use crate::lifts::is_the_list;

/// The definition, word for word, where `bound` is ⌊√n⌋.
fn brute_force(d: i64, m: i64, bound: i64, classes: &[i64]) -> Vec<Quadratic> {
    let (roots, reach) = (roots(d, m), (4 * bound).isqrt());
    let all = (-reach..=reach).flat_map(|t| (0..=reach).map(move |v| (t, v)));
    all.filter(|(t, v)| (t - v * d) % 2 == 0 && t * t - d * v * v <= 4 * bound)
        .filter(|(t, v)| roots.iter().any(|r| classes.contains(&((t + v * r) / 2).rem_euclid(m))))
        .map(|(t, v)| [t.into(), v.into()])
        .collect()
}

fn roots(d: i64, m: i64) -> Vec<i64> {
    (0..2 * m).filter(|r| (r * r - d) % (4 * m) == 0).collect()
}

fn factor(whole: i64) -> Vec<(Integer, u64)> {
    let (mut order, mut m) = (Vec::new(), whole);
    for q in 2..=whole {
        let before = m;
        while m % q == 0 {
            m /= q;
        }
        if m < before {
            order.push((q.into(), (before / m).ilog(q).into()));
        }
    }
    order
}

#[test]
fn lift_lists_match_brute_force() {
    let Step::Cm(template) = common::clause("cm").steps.remove(0) else { panic!() };
    let mut cases = 0;
    for d in [-3, -4, -7, -8, -15, -23, -63, -68, -71] {
        let coprime = |m: &i64| Integer::from(*m).gcd(&d.into()) == 1;
        for m in (2..130).chain([420, 506, 1024, 1155, 1729]).filter(coprime) {
            for (i, root) in (1..).zip(roots(d, m)) {
                // The lists need no group: any classes will do, and any bound below m.
                let (classes, bound) =
                    ([1, (m / 2 + i) % m, (37 * i) % m], m - 1 - (i - 1) * m / 40);
                let lifts = brute_force(d, m, bound, &classes);
                let mut step =
                    Cm { d, root: root.into(), order: factor(m), lifts, ..*template.clone() };
                let n = Integer::from(bound * bound + bound);
                let accepts =
                    |step: &Cm| is_the_list(&n, step, &m.into(), &classes.map(Into::into));
                assert!(accepts(&step), "D = {d}, m = {m}, root = {root}");
                step.lifts.remove(cases % step.lifts.len());
                assert!(!accepts(&step), "D = {d}, m = {m}, root = {root}");
                cases += 1;
            }
        }
    }
    assert!(cases > 500, "{cases}");
}

#[test]
fn an_order_whose_q_share_a_factor_has_no_list() {
    let Step::Cm(mut step) = common::clause("cm").steps.remove(0) else { panic!() };
    (step.order, step.lifts) = (vec![(2.into(), 1), (4.into(), 1)], vec![]);
    assert!(!is_the_list(&50.into(), &step, &8.into(), &[]));
}
