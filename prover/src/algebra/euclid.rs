//! Euclid's algorithm stopped part-way, by Lehmer's method.

use crate::context::check_cancellation;
use rug::Integer;
use rug::integer::Order;

/// The last remainder above `bound` and the one after it, in Euclid's algorithm on a > b ≥ 0.
pub fn remainders_around(mut a: Integer, mut b: Integer, bound: &Integer) -> (Integer, Integer) {
    // One Lehmer step removes at most 33 bits.
    let lehmer_above = bound.significant_bits().max(96) + 34;
    while b > *bound {
        if b.significant_bits() > lehmer_above {
            let (mut x, mut y) = (
                a.to_digits::<u64>(Order::Lsf),
                b.to_digits::<u64>(Order::Lsf),
            );
            y.resize(x.len(), 0);
            while lehmer_step(&mut x, &mut y, lehmer_above) {}
            (a, b) = (
                Integer::from_digits(&x, Order::Lsf),
                Integer::from_digits(&y, Order::Lsf),
            );
        }
        if b > *bound {
            a %= &b;
            std::mem::swap(&mut a, &mut b);
        }
    }
    (a, b)
}

/// Takes as many Euclidean steps as the leading words determine. Returns whether there were any.
fn lehmer_step(a: &mut Vec<u64>, b: &mut Vec<u64>, min_bits: u32) -> bool {
    check_cancellation();
    let len = a.len();
    let shift = a[len - 1].leading_zeros();
    if 64 * len as u32 - shift <= min_bits {
        return false;
    }
    let leading =
        |x: &[u64]| ((u128::from(x[len - 1]) << 64 | u128::from(x[len - 2])) << shift >> 65) as u64;
    // Remainder r is ±(u·a − v·b), with signs that alternate.
    let (mut r, mut u, mut v, mut odd) = ([leading(a), leading(b)], [1, 0], [0, 1], false);
    while r[1] != 0 {
        let (q, next) = (r[0] / r[1], r[0] % r[1]);
        let (u_next, v_next) = (u[0] + q * u[1], v[0] + q * v[1]);
        // Jebelean's condition for q to be the true quotient.
        if next < v_next || r[1] - next < v_next + v[1] {
            break;
        }
        (r, u, v, odd) = ([r[1], next], [u[1], u_next], [v[1], v_next], !odd);
    }
    if v[0] == 0 {
        return false;
    }
    if odd {
        std::mem::swap(a, b);
        std::mem::swap(&mut u, &mut v);
    }
    let times = |c: u64, x: u64| (u128::from(c) * u128::from(x)) as i128;
    let (mut carry_a, mut carry_b) = (0i128, 0i128);
    for (x, y) in a.iter_mut().zip(b.iter_mut()) {
        carry_a = (carry_a >> 64) + times(u[0], *x) - times(v[0], *y);
        carry_b = (carry_b >> 64) + times(v[1], *y) - times(u[1], *x);
        (*x, *y) = (carry_a as u64, carry_b as u64);
    }
    if a[len - 1] == 0 {
        a.pop();
        b.pop();
    }
    true
}
