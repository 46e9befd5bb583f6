//! Square roots modulo a prime. `None` means that there is no root, or that n is not prime.

use rug::Integer;
use rug::ops::RemRounding;

use super::polynomial::ratio;
use crate::arith::Modular;
use crate::arith::power::lucas;

/// The least quadratic non-residue modulo n, which is odd and not a square itself.
pub fn non_residue(n: &Integer) -> u32 {
    (2..u32::MAX)
        .find(|&a| Integer::from(a).jacobi(n) == -1)
        .expect("n is not a square")
}

/// The exponent of 2 in n − 1.
pub fn twos(n: &Integer) -> u32 {
    n.find_one(1).unwrap_or(1)
}

/// The lesser square root of a.
pub fn square_root<M: Modular>(m: &M, a: &Integer) -> Option<Integer> {
    let n = m.n();
    let a = a.clone().rem_euc(n);
    if a.jacobi(n) != 1 {
        return a.is_zero().then_some(a);
    }
    let x = m.constant(&a);
    let root = match twos(n) {
        1 => m.to_integer(&m.pow(&x, &(Integer::from(n + 1) >> 2))),
        2 => {
            // Atkin: 2 is a non-residue, so 2a·v² is a square root of −1.
            let twice = m.add(&x, &x);
            let v = m.pow(&twice, &Integer::from(n >> 3));
            let i_minus_one = m.sub(&m.mul(&twice, &m.sqr(&v)), &m.constant(1));
            m.to_integer(&m.mul(&m.mul(&x, &v), &i_minus_one))
        }
        _ => {
            // Müller: if at² − 4 is a non-residue, V_((n−1)/4) for P = at² − 2 is ±t√a.
            let scaled = |t: u32| Integer::from(&a * t) * t;
            let t = (1..1 << 16).find(|&t| (scaled(t) - 4u32).jacobi(n) == -1)?;
            let v = lucas(m, &m.constant(scaled(t) - 2u32), &Integer::from(n >> 2)).0;
            ratio(m.to_integer(&v), &t.into(), n)?
        }
    };
    checked(root, &a, n)
}

fn checked(root: Integer, a: &Integer, n: &Integer) -> Option<Integer> {
    let other = Integer::from(n - &root);
    root.clone()
        .square()
        .is_congruent(a, n)
        .then(|| root.min(other))
}

/// The exponent that [`tonelli_shanks`] needs: (u − 1)/2 for the odd part u of n − 1.
pub fn tonelli_exponent(n: &Integer) -> Integer {
    Integer::from(n >> (twos(n) + 1))
}

/// The lesser square root of a, from `power` = |a|^[`tonelli_exponent`], and an element of order
/// 2^[`twos`]. It takes about twos²/4 multiplications.
pub fn tonelli_shanks<M: Modular>(
    m: &M,
    a: i64,
    power: &Integer,
    unity: &Integer,
) -> Option<Integer> {
    let (power, one) = (m.constant(power), m.constant(1));
    let mut root = m.mul(&power, &m.constant(a));
    // root² = a·excess throughout.
    let mut excess = m.mul(&root, &power);
    let (mut unity, mut order) = (m.constant(unity), twos(m.n()));
    while !m.equal(&excess, &one) {
        let mut squares = std::iter::successors(Some(excess.clone()), |x| Some(m.sqr(x)));
        let least = squares
            .by_ref()
            .take(order as usize)
            .position(|x| m.equal(&x, &one))? as u32;
        let factor = (least + 1..order).fold(unity, |x, _| m.sqr(&x));
        (unity, order) = (m.sqr(&factor), least);
        (root, excess) = (m.mul(&root, &factor), m.mul(&excess, &unity));
    }
    checked(m.to_integer(&root), &a.into(), m.n())
}
