//! Products by Winograd's pairing, which trades half of the multiplications for additions.
//!
//! (a + d)(b + c) = ac + bd + ab + cd, where a, b are neighbouring limbs of one operand and c, d of the
//! other. Only ac + bd is wanted. But ab and cd recur from column to column, so their sums are taken
//! off beforehand. Limbs have 51 bits, so that the sum of two still fits a multiplier.

use super::buffer::Buffer;
use super::line::{Line, Radix};
use super::products::{add_squares, lanes_above, shifts};

pub const RADIX: Radix = Radix(51);

/// Eight columns, as the sums of their products' low 52 bits and of the rest.
type Columns = [Line; 2];

#[inline(always)]
fn columns(buffer: &mut [Line]) -> &mut [Columns] {
    buffer.as_chunks_mut().0
}

/// The shifts of line m of b, for m up to its length.
#[inline(always)]
fn shifts_at(b: &[Line], m: usize) -> [Line; 9] {
    let line = |m: usize| b.get(m).copied().unwrap_or(Line::ZERO);
    shifts(line(m), line(m.wrapping_sub(1)))
}

/// The lines that [`surplus`] fills.
pub fn surplus_lines(len: usize) -> usize {
    2 * len + 4
}

/// Entry m is minus the sum of the products cd in the shifts of b's lines below m.
#[inline(always)]
pub fn surplus(sums: &mut [Line], b: &[Line]) {
    let mut sum = [Line::ZERO; 2];
    for (m, entry) in columns(sums).iter_mut().enumerate() {
        *entry = sum;
        let (b, mut low, mut high) = (shifts_at(b, m), Line::ZERO, Line::ZERO);
        for s in [0, 2, 4, 6] {
            (low, high) = (low.add_low(b[s], b[s + 1]), high.add_high(b[s], b[s + 1]));
        }
        sum = [sum[0] - low, sum[1] - high];
    }
}

/// The sum of a line's four products ab: its low part in each even lane, and its high part in each odd.
#[inline(always)]
fn own_products(line: Line) -> Line {
    let other = line.pick(line, Line::new([1, 0, 3, 2, 5, 4, 7, 6]));
    let pairs = Line::ZERO
        .add_low_in(0x55, line, other)
        .add_high_in(0xaa, line, other);
    let pairs = pairs + pairs.window::<2>(pairs);
    pairs + pairs.window::<4>(pairs)
}

/// Columns less a sum of [`own_products`].
#[inline(always)]
fn less([low, high]: Columns, own: Line) -> Columns {
    [
        low - own.pick(own, Line::ZERO),
        high - own.pick(own, Line::splat(1)),
    ]
}

#[inline(always)]
fn between(from: &Columns, to: &Columns) -> Columns {
    [to[0] - from[0], to[1] - from[1]]
}

/// Adds what each line of `a` gives with the shifts `b`, and the excess.
#[inline(always)]
fn sweep(out: &mut [Columns], a: &[Line], b: &[Line; 9]) {
    for (out, a) in out.iter_mut().zip(a) {
        let [mut low, mut high] = *out;
        for s in [0, 2, 4, 6] {
            let (x, y) = (
                Line::splat(a.lanes()[s]) + b[s + 1],
                Line::splat(a.lanes()[s + 1]) + b[s],
            );
            (low, high) = (low.add_low(x, y), high.add_high(x, y));
        }
        *out = [low, high];
    }
}

/// On a square's diagonal, with no pairing: limb s of `a` meets lane l only where l + `lead` > 2s.
#[inline(always)]
fn corner(out: &mut Columns, a: &Line, b: &[Line; 9], lead: i32) {
    let mut sums = [[Line::ZERO; 2]; 2];
    for (s, &limb) in a.lanes().iter().enumerate() {
        let (limb, lanes, [low, high]) = (
            Line::splat(limb),
            lanes_above(2 * s as i32 - lead),
            sums[s % 2],
        );
        if lanes != 0 {
            sums[s % 2] = [
                low.add_low_in(lanes, limb, b[s]),
                high.add_high_in(lanes, limb, b[s]),
            ];
        }
    }
    *out = [
        out[0] + sums[0][0] + sums[1][0],
        out[1] + sums[0][1] + sums[1][1],
    ];
}

/// Writes the columns as raw limbs, or adds them to `out`. A line beyond them takes what spills over.
#[inline(always)]
pub fn finish<const ADD: bool>(out: &mut [Line], sums: &[Line]) {
    let mut below = Line::ZERO;
    for (out, &[low, high]) in out.iter_mut().zip(sums.as_chunks().0) {
        let twice = high + high;
        (*out, below) = (
            if ADD { *out + low } else { low } + twice.window::<7>(below),
            twice,
        );
    }
    if let Some(out) = out.get_mut(sums.len() / 2) {
        *out = if ADD { *out } else { Line::ZERO } + Line::ZERO.window::<7>(below);
    }
}

/// Writes the columns of the low half of a·b. The operands are equally long.
#[inline(always)]
pub fn low_half(sums: &mut [Line], a: &[Line], b: &[Line], surplus: &[Line]) {
    let (sums, mut own) = (columns(sums), Line::ZERO);
    for ((sums, &line), &surplus) in sums.iter_mut().zip(a).zip(&surplus.as_chunks().0[1..]) {
        own = own + own_products(line);
        *sums = less(surplus, own);
    }
    for m in 0..a.len() {
        sweep(&mut sums[m..], a, &shifts_at(b, m));
    }
}

/// The same for the high half.
#[inline(always)]
pub fn high_half(sums: &mut [Line], a: &[Line], b: &[Line], surplus: &[Line]) {
    let (sums, surplus, mut own) = (columns(sums), surplus.as_chunks().0, Line::ZERO);
    let whole = surplus[a.len() + 1];
    for ((sums, &line), below) in sums.iter_mut().zip(a).zip(&surplus[1..]).rev() {
        own = own + own_products(line);
        *sums = less(between(below, &whole), own);
    }
    for m in (1..=a.len()).rev() {
        sweep(sums, &a[a.len() - m..], &shifts_at(b, m));
    }
}

/// Writes a·b, or a² where `b` is `None`, in 2·lines + 1 raw lines.
#[inline(always)]
pub fn product(out: &mut [Line], a: &[Line], b: Option<&[Line]>) {
    let mut scratch = Buffer::stale(4 * a.len() + surplus_lines(a.len()));
    let (sums, excess) = scratch.split_at_mut(4 * a.len());
    surplus(excess, b.unwrap_or(a));
    if let Some(b) = b {
        let (low, high) = sums.split_at_mut(2 * a.len());
        low_half(low, a, b, excess);
        high_half(high, a, b, excess);
        finish::<false>(out, sums);
    } else {
        triangle(columns(sums), a, columns(excess), out);
        finish::<false>(out, sums);
        add_squares(RADIX, out, a);
    }
}

/// Writes the columns of the products of each limb with every later one.
#[inline(always)]
fn triangle(sums: &mut [Columns], a: &[Line], surplus: &[Columns], scratch: &mut [Line]) {
    // Line o is swept by the lines i of `a` with o − lines ≤ i < o/2, each with the shifts of line o − i.
    let (own, mut sum) = (&mut scratch[..=a.len()], Line::ZERO);
    for (own, &line) in own.iter_mut().zip(a) {
        (*own, sum) = (sum, sum + own_products(line));
    }
    let (low, high) = sums.split_at_mut(a.len());
    for (o, (sums, to)) in low.iter_mut().zip(&surplus[1..]).enumerate() {
        *sums = less(between(&surplus[o + 1 - o / 2], to), own[o / 2]);
    }
    let whole = surplus[a.len() + 1];
    for (o, (sums, &from)) in (a.len()..).zip(high.iter_mut().zip(&*own)) {
        *sums = less(between(&surplus[o + 1 - o / 2], &whole), own[o / 2] - from);
    }
    for m in 0..=a.len() {
        let b = shifts_at(a, m);
        if m < a.len() {
            corner(&mut sums[2 * m], &a[m], &b, 0);
        }
        if m > 0 {
            corner(&mut sums[2 * m - 1], &a[m - 1], &b, 8);
            sweep(&mut sums[m..], &a[..m - 1], &b);
        }
    }
}
