//! Curves modulo a prime n with complex multiplication by a maximal order.
//!
//! `None` means that n is not prime, or is not a norm from the order.

use rug::ops::RemRounding;
use rug::{Complex, Float, Integer};

use super::extension::Extension;
use super::forms::{ClassGroup, Form};
use super::invariants::{Weber, descending_weber, j_and_gamma3, log_inverse_nome};
use super::polynomial::ratio;
use super::quadratic::Quadratic;
use super::sqrt::non_residue;
use super::tower::Tower;
use crate::arith::{Modular, Ring};
use crate::context::check_cancellation;

/// a and b of y² = x³ + ax + b.
pub type Coefficients = [Integer; 2];

/// The curve that a certificate means when it gives only the invariant j.
pub fn curve_of(j: &Integer, n: &Integer) -> Coefficients {
    check_cancellation();
    let rest = Integer::from(1728 - j);
    let product = Integer::from(j * &rest) % n;
    [Integer::from(&product * 3u32), product * rest * 2u32].map(|c| c.rem_euc(n))
}

/// The twist by √l.
pub fn twisted([a, b]: &Coefficients, l: &Integer, n: &Integer) -> Coefficients {
    check_cancellation();
    let square = l.clone().square() % n;
    [Integer::from(a * &square), square * l % n * b].map(|c| c.rem_euc(n))
}

/// x³ + ax + b.
pub fn cubic([a, b]: &Coefficients, x: &Integer, n: &Integer) -> Integer {
    check_cancellation();
    ((x.clone().square() + a) * x + b).rem_euc(n)
}

/// A root of H_d for d < −4, from Weber's invariant, whose height is up to 72 times less than j's.
pub fn j_invariant<M: Modular>(m: &M, d: i64) -> Option<Integer> {
    let weber = Weber::new(d);
    // Where 2 is inert, three conjugates lie over each j. Their cubic need not be solved.
    let kernel = (d.rem_euclid(8) == 5).then(|| Form::reduced(4, 2, 4 * d));
    let tower = Tower {
        group: &ClassGroup::new(-4 * weber.m, kernel),
        log_size: &|form| weber.log_size(form),
        functions: &|precision| {
            let factors = weber.factors(precision);
            Box::new(move |form| vec![weber.value(form, &factors)])
        },
        top_polynomial: kernel.is_some(),
    };
    let values = tower.values(m)?;
    if kernel.is_some() {
        let ring = Extension::new(m, &values);
        j_of_weber(&ring, &ring.generator(), d)
    } else {
        j_of_weber(m, &m.constant(&values[0]), d)
    }
}

fn j_of_weber<R: Ring>(ring: &R, w: &R::Element, d: i64) -> Option<Integer> {
    let (scale, exponent) = Weber::new(d).to_f2();
    let x = ring.combine(&[(scale, &ring.pow(w, &exponent.into()))]);
    // For odd d, x belongs to the order of index 2, and j lies across a 2-isogeny.
    let (shift, below) = if d % 2 == 0 {
        (16, x.clone())
    } else {
        (256, ring.sqr(&x))
    };
    let above = ring.pow(&ring.add(&x, &ring.constant(shift)), &3.into());
    Some(
        ring.export(&ring.mul(&above, &ring.invert(&below)?))
            .swap_remove(0),
    )
}

/// A curve whose Frobenius is ψ, of norm n, from the Hecke character in closed form.
pub fn curve_with_frobenius<M: Modular>(m: &M, psi: &Quadratic) -> Option<Coefficients> {
    if psi.d >= -4 {
        return by_residue_symbol(m, psi);
    }
    Some(by_class_field(m, psi)?.0)
}

/// The same where 2 splits, with the x-coordinates of the two points of order 2 that are each
/// killed by an ideal above 2.
pub fn curve_with_torsion<M: Modular>(
    m: &M,
    psi: &Quadratic,
) -> Option<(Coefficients, [Integer; 2])> {
    let (n, (curve, values)) = (m.n(), by_class_field(m, psi)?);
    let ([a, b], [_, g, weber]) = (&curve, <[_; 3]>::try_from(values).ok()?);
    // The third point's x has 9x²/(3x² + a) = 4 + weber/16.
    let square = ratio((weber.clone() + 64u32) * a, &((weber + 16u32) * -3), n)?;
    let third = ratio(-b.clone(), &Integer::from(&square + a), n)?;
    // The cubic's discriminant is the square of 216b/γ₃, and g = γ₃·√d.
    let gap = ratio(
        psi.sqrt_d_mod(n)? * b * 216u32,
        &((square * 3u32 + a) * g),
        n,
    )?;
    let first = ratio(gap - &third, &2.into(), n)?;
    Some((curve, [-third - &first, first]))
}

/// For d < −4: a j, and 1 if [`curve_of`] it has Frobenius ψ, or −1 if its twist has.
pub fn j_and_twist<M: Modular>(m: &M, psi: &Quadratic) -> Option<(Integer, i32)> {
    let (agrees, mut values) = class_values(m, psi)?;
    Some((values.swap_remove(0), if agrees { 1 } else { -1 }))
}

/// For d < −4: the curve, and the values of [`j_and_companions`] modulo n.
fn by_class_field<M: Modular>(m: &M, psi: &Quadratic) -> Option<(Coefficients, Vec<Integer>)> {
    let (n, (agrees, values)) = (m.n(), class_values(m, psi)?);
    let curve = curve_of(values.first()?, n);
    let twist = if agrees { 1 } else { non_residue(n) };
    Some((twisted(&curve, &twist.into(), n), values))
}

/// Whether [`curve_of`] j has Frobenius ψ, and the values of [`j_and_companions`] modulo n.
fn class_values<M: Modular>(m: &M, psi: &Quadratic) -> Option<(bool, Vec<Integer>)> {
    let (n, d) = (m.n(), psi.d);
    let tower = Tower {
        group: &ClassGroup::new(d, None),
        log_size: &|form| log_inverse_nome(form) + 4.0,
        functions: &|precision| Box::new(move |form| j_and_companions(form, precision)),
        top_polynomial: false,
    };
    let values = tower.values(m)?;
    let [j, g] = values.first_chunk()?.clone();
    let curve = curve_of(&j, n);
    let six_b = Integer::from(&curve[1] * 6u32);
    // ψ = x + y(1 + √d)/2 for odd d, and x + y·√d/2 for even d; s is the image of √d, or of √d/2.
    let s = ratio(psi.sqrt_d_mod(n)?, &(2 + d % 2).into(), n)?;
    let xy = (
        (Integer::from(&psi.v * (d % 2)) + &psi.t).mod_u(8) / 2,
        psi.v.mod_u(4),
    );
    let agrees = if d.rem_euclid(16) == 12 {
        let i = ratio(s, &g, n)?;
        let epsilon = match xy {
            (1, _) => 1.into(),
            (3, _) => (-1).into(),
            (_, 1) => i,
            _ => -i,
        };
        let symbol = m.pow(
            &m.constant(six_b.square() * (j - 1728u32)),
            &Integer::from(n >> 2),
        );
        (m.to_integer(&symbol) * epsilon).rem_euc(n) == 1
    } else {
        let positive: &[_] = match d.rem_euclid(32) {
            8 => &[(1, 0), (1, 3), (3, 2), (3, 3)],
            24 => &[(1, 0), (1, 1), (3, 1), (3, 2)],
            5 | 21 => &[(0, 1), (1, 0), (1, 1), (1, 2), (2, 3), (3, 1)],
            13 | 29 => &[(0, 3), (1, 0), (1, 1), (1, 2), (2, 1), (3, 1)],
            _ => &[(1, 0), (3, 2)],
        };
        positive.contains(&xy) == ((six_b * g * s).jacobi(n) == 1)
    };
    Some((agrees, values))
}

/// j, and Rubin and Silverberg's number g, whose residue symbol determines the twist. Where 2
/// splits, also the Weber value of the descending 2-isogeny.
fn j_and_companions(form: Form, precision: u32) -> Vec<Complex> {
    let d = form.discriminant();
    let (j, gamma3) = j_and_gamma3(form, precision);
    // Move to a form (a, b, ·) with a odd and b ≡ 0 or 1 mod 4. Both τ + 1 and −1/τ negate γ₃.
    let (a, b, moves) = match (form.a % 2, form.c % 2) {
        (1, _) => (form.a, form.b, 0),
        (_, 1) => (form.c, -form.b, 1),
        _ => (form.a + form.b + form.c, -form.b - 2 * form.a, 2),
    };
    let sign = 1 - 2 * ((moves + b.rem_euclid(4) / 2) % 2);
    let (chi, root) = (2 - a % 4, Float::with_val(precision, -d).sqrt());
    let g = match d.rem_euclid(16) {
        12 => Complex::with_val(precision, root * chi / 2u32),
        8 => gamma3 * root * (chi * sign) / 2u32,
        _ => gamma3.mul_i(false) * root * sign,
    };
    let descending = (d.rem_euclid(8) == 1).then(|| descending_weber(form, precision));
    [j, g].into_iter().chain(descending).collect()
}

/// For d = −3 and −4. With π primary, y² = x³ + c/4 has Frobenius π/(c | π)₆, and y² = x³ − cx has π/(c | π)₄.
fn by_residue_symbol<M: Modular>(m: &M, psi: &Quadratic) -> Option<Coefficients> {
    let n = m.n();
    let associates = psi.associates();
    let units = associates.len() as u32;
    // Primary: 1 modulo 3, or modulo 2 + 2i.
    let primary = associates.iter().position(|pi| match psi.d {
        -3 => pi.v.is_divisible_u(3) && pi.t.mod_u(3) == 2,
        _ => pi.v.is_even() && (Integer::from(&pi.t >> 1) + &pi.v).mod_u(4) == 1,
    })?;
    // The symbol must be π/ψ. That is the unit by which `associates` multiplies, to the power
    // `primary`.
    let unit = ratio(psi.sqrt_d_mod(n)? + (psi.d + 4), &2.into(), n)?;
    let wanted = unit.pow_mod(&primary.into(), n).ok()?;
    let candidates = (2..1 << 16).filter(|&c| Integer::from(c).jacobi(n) == -1);
    let exponent = Integer::from(n / units);
    let c = if primary == 0 {
        1.into()
    } else {
        candidates.into_iter().find_map(|c| {
            let symbol = m.to_integer(&m.pow_small(c, &exponent));
            let matches = |&i: &u32| {
                symbol
                    .clone()
                    .pow_mod(&i.into(), n)
                    .is_ok_and(|x| x == wanted)
            };
            (1..units)
                .find(matches)
                .map(|i| Integer::from(Integer::u_pow_u(c, i)))
        })?
    };
    // 16c is c/4 times a sixth power.
    Some(if psi.d == -3 {
        [Integer::ZERO, c * 16u32 % n]
    } else {
        [-c % n, Integer::ZERO]
    })
}
