//! The residue-lift list of a `cm` step.

use std::collections::BTreeSet;

use rug::Integer;
use rug::ops::{DivRounding, RemRounding};

use super::euclid::remainders_around;

/// The pair t, v that stands for (t + v√d)/2.
type Vector = [Integer; 2];

/// The Chinese remainder theorem: the number that has each given residue modulo its modulus. The
/// moduli are coprime.
pub fn chinese(parts: impl IntoIterator<Item = (Integer, Integer)>) -> Integer {
    let start = (Integer::ZERO, Integer::from(1));
    let merge = |(x, product): (Integer, Integer), (value, modulus): (Integer, Integer)| {
        let inverse = product.clone().invert(&modulus).expect("coprime moduli");
        let step = ((value - &x) * inverse).rem_euc(&modulus);
        (x + step * &product, product * modulus)
    };
    parts.into_iter().fold(start, merge).0
}

/// The root of d modulo 4m, in [0, 2m), from a root r modulo 4q^x for each prime power q^x of m.
pub fn combined_root(d: i64, roots: impl IntoIterator<Item = (Integer, Integer)>) -> Integer {
    let parity = d.rem_euclid(2);
    2 * chinese(
        roots
            .into_iter()
            .map(|(root, power)| ((root - parity) >> 1, power)),
    ) + parity
}

/// Every small element that is congruent to one of `residues`, modulo some ideal whose norm is the
/// product of `powers`. One such ideal has √d ≡ `root`.
pub fn lifts(
    n: &Integer,
    d: i64,
    root: &Integer,
    powers: &[Integer],
    residues: &[Integer],
) -> Vec<Vector> {
    let m: Integer = powers.iter().product();
    let greatest_norm = n.clone().sqrt() << 2;
    let mut found = BTreeSet::new();
    // Changing every sign only conjugates the lifts, so the last sign is fixed.
    for signs in 0..1u32 << (powers.len() - 1) {
        let signed = |(i, power): (usize, &Integer)| {
            (
                if signs >> i & 1 == 1 {
                    Integer::from(-root)
                } else {
                    root.clone()
                },
                power.clone(),
            )
        };
        let [first, second] = reduced_basis(
            d,
            &combined_root(d, powers.iter().enumerate().map(signed)),
            &m,
        );
        let determinant = Integer::from(&first[0] * &second[1]) - &first[1] * &second[0];
        for residue in residues {
            let t = Integer::from(residue << 1);
            let a = Integer::from(&t * &second[1]).div_floor(&determinant);
            let b = (-Integer::from(&t * &first[1])).div_floor(&determinant);
            let near = minus_multiple(
                &minus_multiple(&[t, Integer::ZERO], &a, &first),
                &b,
                &second,
            );
            // A lift is shorter than the reduced basis, so its coordinates are below 2/√3 in size.
            for (i, j) in (-1..=2).flat_map(|i| (-1..=2).map(move |j| (i, j))) {
                let lift = minus_multiple(
                    &minus_multiple(&near, &i.into(), &first),
                    &j.into(),
                    &second,
                );
                if inner(d, &lift, &lift) <= greatest_norm {
                    let [t, v] = lift;
                    found.insert([t, v.abs()]);
                }
            }
        }
    }
    found.into_iter().collect()
}

/// x − c·y.
fn minus_multiple(x: &Vector, c: &Integer, y: &Vector) -> Vector {
    [0, 1].map(|i| x[i].clone() - c * &y[i])
}

/// Four times the inner product.
fn inner(d: i64, x: &Vector, y: &Vector) -> Integer {
    Integer::from(&x[1] * &y[1]) * -d + &x[0] * &y[0]
}

/// A Gauss-reduced basis of the lattice t + v·root ≡ 0 mod 2m.
fn reduced_basis(d: i64, root: &Integer, m: &Integer) -> [Vector; 2] {
    // Euclid's remainders are the t-coordinates of ever shorter bases, and each determines its own
    // small v.
    let (t0, t1) = remainders_around(Integer::from(m << 1), root.clone(), &(m.clone().sqrt() + 4));
    let inverse = root.clone().invert(m).expect("m is prime to d");
    let [mut long, mut short] = [t0, t1].map(|t| {
        let v = (-Integer::from(&t * &inverse)).div_rem_round(m.clone()).1;
        [t, v]
    });
    loop {
        let length = inner(d, &short, &short);
        long = minus_multiple(
            &long,
            &inner(d, &long, &short).div_rem_round(length.clone()).0,
            &short,
        );
        if inner(d, &long, &long) >= length {
            return [short, long];
        }
        std::mem::swap(&mut long, &mut short);
    }
}
