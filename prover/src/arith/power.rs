//! Exponentiation and Lucas sequences in any ring.

use rug::Integer;

use super::gerbicz::squarings;
use super::journal::Loop;
use super::ring::{Modular, Ring};

/// base^exponent modulo an odd number above 1.
pub struct SmallPower<'a> {
    pub base: u32,
    pub exponent: &'a Integer,
    pub modulus: &'a Integer,
}

/// The bits of `e` from `low` up to but not including `high`.
fn bits_of(e: &Integer, low: usize, high: usize) -> usize {
    (low..high)
        .rev()
        .fold(0, |value, i| 2 * value + usize::from(e.get_bit(i as u32)))
}

/// a^e for e ≥ 0.
pub fn sliding_window<R: Ring>(ring: &R, a: &R::Element, e: &Integer) -> R::Element {
    labelled_power(ring, a, e, &[])
}

/// The same, for a step that works in several rings modulo n. `label` tells their snapshots apart.
pub fn labelled_power<R: Ring>(
    ring: &R,
    a: &R::Element,
    e: &Integer,
    label: &[Integer],
) -> R::Element {
    let length = e.significant_bits() as usize;
    let ones = e.count_ones().unwrap_or(0) as usize;
    let multiplications = |w: &usize| (1 << (w - 1)) + ones.min(length / (w + 1));
    // The window is narrower for large elements, to keep the table small.
    let widest = if ring.cost() * length as f64 > 1e5 {
        6
    } else {
        8
    };
    let width = (1..=widest).min_by_key(multiplications).unwrap_or(1);

    // Each window's value, at the position of its lowest bit.
    let mut digits = vec![0u8; length];
    let mut i = 0;
    while let Some(low) = e.find_one(i) {
        digits[low as usize] = bits_of(e, low as usize, low as usize + width) as u8;
        i = low + width as u32;
    }
    let Some(top) = digits.iter().rposition(|&d| d != 0) else {
        return ring.constant(1);
    };

    let mut odd_powers = vec![a.clone()];
    if width > 1 {
        let square = ring.sqr(a);
        for i in 1..1 << (width - 1) {
            odd_powers.push(ring.mul(&odd_powers[i - 1], &square));
        }
    }
    let entry = |i: usize| &odd_powers[usize::from(digits[i] / 2)];
    let (elements, numbers) = ([a], [&[e.clone(), width.into()], label].concat());
    let [labelled, unlabelled] = [&numbers[..], &numbers[..2]].map(|numbers| Loop {
        ring,
        name: "power",
        elements: &elements,
        numbers,
        rounds: top,
        round_cost: 1.2,
    });
    // A checkpoint from an earlier release may hold the snapshot without its label.
    let older = !label.is_empty() && unlabelled.is_saved();
    let main_loop = if older { unlabelled } else { labelled };
    let mut state = main_loop.run(vec![entry(top).clone()], |mut x, rounds| {
        for i in rounds.map(|round| top - 1 - round) {
            x[0] = ring.sqr_alone(&x[0]);
            if digits[i] != 0 {
                x[0] = ring.mul(&x[0], entry(i));
            }
        }
        x
    });
    state.swap_remove(0)
}

/// base^e in Z/n for e ≥ 0, by squarings and multiplications by small integers alone. For a base
/// below 2^20, floating-point products get Gerbicz and Li's check.
pub fn small_base<R: Modular>(ring: &R, base: u32, e: &Integer) -> R::Element {
    let fits = |w: &usize| {
        i64::from(base)
            .checked_pow((1 << w) - 1)
            .is_some_and(|c| c < 1 << 20)
    };
    let Some(width) = (1..=4).rev().find(fits) else {
        return ring.pow(&ring.constant(base), e);
    };
    let rounds = e.significant_bits() as usize;
    let numbers = &[base.into(), e.clone(), width.into()];
    let main_loop = Loop {
        ring,
        name: "small-power",
        elements: &[],
        numbers,
        rounds,
        round_cost: 1.0,
    };
    let digit = |round: usize| match rounds - 1 - round {
        i if i % width == 0 => bits_of(e, i, i + width) as u8,
        _ => 0,
    };
    squarings(&main_loop, base, ring.constant(1), digit, |_| false).expect("nothing is sought")
}

/// V_e and V_(e+1) of the Lucas sequence with parameters P = `p` and Q = 1.
pub fn lucas<R: Ring>(ring: &R, p: &R::Element, e: &Integer) -> (R::Element, R::Element) {
    let two = ring.constant(2);
    let rounds = e.significant_bits() as usize;
    let numbers = std::slice::from_ref(e);
    let main_loop = Loop {
        ring,
        name: "lucas",
        elements: &[p],
        numbers,
        rounds,
        round_cost: 2.2,
    };
    let mut state = main_loop.run(vec![two.clone(), p.clone()], |mut v, range| {
        for round in range {
            let bit = usize::from(e.get_bit((rounds - 1 - round) as u32));
            (v[1 - bit], v[bit]) = ring.both(
                || ring.sub(&ring.mul(&v[0], &v[1]), p),
                || ring.sub(&ring.sqr(&v[bit]), &two),
            );
        }
        v
    });
    (state.swap_remove(0), state.swap_remove(0))
}

/// Whether `found` holds for x or for one of its first `count − 1` images under `next`.
pub fn any_iterate<R: Ring>(
    ring: &R,
    name: &'static str,
    x: R::Element,
    count: u32,
    next: impl Fn(&R::Element) -> R::Element,
    found: impl Fn(&R::Element) -> bool,
) -> bool {
    let rounds = count as usize;
    let main_loop = Loop {
        ring,
        name,
        elements: &[&x],
        numbers: &[],
        rounds,
        round_cost: 1.0,
    };
    // An empty state means that `found` has held.
    let state = main_loop.run(vec![x.clone()], |mut state, range| {
        for _ in range {
            state = state.iter().filter(|x| !found(x)).map(&next).collect();
        }
        state
    });
    state.is_empty()
}
