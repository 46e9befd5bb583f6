//! Products of short polynomials over Z/n, by schoolbook multiplication or by Karatsuba's method.

use crate::arith::Modular;

/// The greatest weight of a coefficient of a product. A level of Karatsuba's method sums at most four
/// of its products.
pub fn weight(length: usize, karatsuba_from: usize) -> i64 {
    if length < karatsuba_from.max(2) {
        length as i64
    } else {
        4 * weight(length.div_ceil(2), karatsuba_from)
    }
}

/// How many products of coefficients [`convolve`] takes.
pub fn products(length: usize, karatsuba_from: usize) -> usize {
    match length {
        _ if length < karatsuba_from.max(2) => length * length,
        3 => 6,
        _ => {
            2 * products(length.div_ceil(2), karatsuba_from) + products(length / 2, karatsuba_from)
        }
    }
}

/// a·b as a polynomial, or a² where `b` is `None`.
pub fn convolve<M: Modular>(m: &M, a: &[M::Element], b: Option<&[M::Element]>) -> Vec<M::Wide> {
    let k = a.len();
    if k < m.karatsuba_from().max(2) {
        return schoolbook(m, a, b);
    }
    if k == 3 {
        return three_terms(m, a, b);
    }
    let half = k.div_ceil(2);
    let folded = |a: &[M::Element]| -> Vec<_> {
        let pair = |i: usize| {
            a.get(half + i)
                .map_or_else(|| a[i].clone(), |upper| m.add(&a[i], upper))
        };
        (0..half).map(pair).collect()
    };
    let low = convolve(m, &a[..half], b.map(|b| &b[..half]));
    let high = convolve(m, &a[half..], b.map(|b| &b[half..]));
    let middle = convolve(m, &folded(a), b.map(folded).as_deref());
    let parts = [
        (1, &middle, half),
        (-1, &low, half),
        (-1, &high, half),
        (1, &low, 0),
        (1, &high, 2 * half),
    ];
    let centre: Vec<_> = (half..(3 * half - 1).min(2 * k - 1))
        .map(|i| {
            let terms = parts
                .iter()
                .filter_map(|&(c, part, at)| Some((c, part.get(i.checked_sub(at)?)?)));
            m.sum(&terms.collect::<Vec<_>>())
        })
        .collect();
    low.into_iter()
        .take(half)
        .chain(centre)
        .chain(high.into_iter().skip(half - 1))
        .collect()
}

/// Three terms take six products, where two levels of Karatsuba's method would take seven.
fn three_terms<M: Modular>(m: &M, a: &[M::Element], b: Option<&[M::Element]>) -> Vec<M::Wide> {
    let [p0, p1, p2] =
        [0, 1, 2].map(|i| b.map_or_else(|| m.square(&a[i]), |b| m.product(&a[i], &b[i])));
    let [p01, p02, p12] = [(0, 1), (0, 2), (1, 2)].map(|(i, j)| {
        let sum = m.add(&a[i], &a[j]);
        b.map_or_else(|| m.square(&sum), |b| m.product(&sum, &m.add(&b[i], &b[j])))
    });
    let c1 = m.sum(&[(1, &p01), (-1, &p0), (-1, &p1)]);
    let c2 = m.sum(&[(1, &p02), (-1, &p0), (-1, &p2), (1, &p1)]);
    let c3 = m.sum(&[(1, &p12), (-1, &p1), (-1, &p2)]);
    vec![p0, c1, c2, c3, p2]
}

fn schoolbook<M: Modular>(m: &M, a: &[M::Element], b: Option<&[M::Element]>) -> Vec<M::Wide> {
    let k = a.len();
    let coefficient = |degree: usize| {
        let pairs = (degree.saturating_sub(k - 1)..=degree.min(k - 1)).map(|i| (i, degree - i));
        let terms = pairs.filter_map(|(i, j)| match b {
            Some(b) => Some((1, m.product(&a[i], &b[j]))),
            None if i == j => Some((1, m.square(&a[i]))),
            None => (i < j).then(|| (2, m.product(&a[i], &a[j]))),
        });
        total(m, terms.collect())
    };
    (0..2 * k - 1).map(coefficient).collect()
}

/// Σ c·w over owned terms.
pub fn total<M: Modular>(m: &M, mut terms: Vec<(i64, M::Wide)>) -> M::Wide {
    if let [(1, _)] = terms[..] {
        return terms.swap_remove(0).1;
    }
    m.sum(&terms.iter().map(|(c, w)| (*c, w)).collect::<Vec<_>>())
}
