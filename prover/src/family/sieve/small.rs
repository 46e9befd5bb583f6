//! Strikes by a small prime of any kind, by working out each norm modulo it.

use rug::Integer;

use super::terms::{Increments, Terms};
use crate::algebra::quadratic::Quadratic;

/// Every product here fits a word for a prime below this.
pub const LIMIT: u64 = 1 << 20;

/// Calls `strike` with the row and the column of each cell whose norm p divides.
pub fn strike(terms: &Terms, p: u64, mut strike: impl FnMut(u32, u32)) {
    // An element (t + v√d)/2 is fixed modulo p by t and v modulo 2p.
    let (d, modulus) = (terms.iota.d, 2 * p as i64);
    let reduce = |x: &Integer| i64::from(x.mod_u(modulus as u32));
    let pair = |x: &Quadratic| [reduce(&x.t), reduce(&x.v)];
    let times = |[t, v]: [i64; 2], [u, w]: [i64; 2]| {
        [t * u + d * v * w, t * w + v * u].map(|x| x / 2 % modulus)
    };
    let plus = |[t, v]: [i64; 2], [u, w]: [i64; 2]| [t + u, v + w].map(|x| x % modulus);
    let norm = |[t, v]: [i64; 2]| ((t * t - d * v * v) / 4) as u64 % p;

    let (iota, scale, mut offset) = (pair(&terms.iota), pair(&terms.scale), pair(&terms.offset));
    let least_gamma = [2 * reduce(&terms.least_gamma) % modulus, 0];
    let mut power = (0..u32::BITS)
        .rev()
        .fold([2, 0], |x, bit| match terms.low >> bit & 1 {
            0 => times(x, x),
            _ => times(times(x, x), iota),
        });
    for row in 0..terms.rows {
        let step = times(power, scale);
        let mut element = plus(times(step, least_gamma), offset);
        for class in 0..terms.width.min(p as u32) {
            if norm(element) == 0 {
                let columns = (class..terms.width).step_by(p as usize);
                columns.for_each(|column| strike(row, column));
            }
            element = plus(element, step);
        }
        let increment = match &terms.increments {
            Increments::Zero => None,
            Increments::Short(all) => all.get(row as usize).map(|c| c.map(|x| x % modulus)),
            Increments::Long(all) => all.get(row as usize).map(|c| c.each_ref().map(reduce)),
        };
        offset = increment.map_or(offset, |c| plus(offset, times(c, power)));
        power = times(power, iota);
    }
}
