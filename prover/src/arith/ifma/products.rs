//! Plain schoolbook products of tight limbs, with one operand across the lanes.

use super::line::{FULL, Line, Radix};

/// Entry s is `line` moved up s lanes, with lanes from `below` coming in.
#[inline(always)]
pub fn shifts(line: Line, below: Line) -> [Line; 9] {
    [
        line,
        line.window::<7>(below),
        line.window::<6>(below),
        line.window::<5>(below),
        line.window::<4>(below),
        line.window::<3>(below),
        line.window::<2>(below),
        line.window::<1>(below),
        below,
    ]
}

#[inline(always)]
pub fn lanes_above(lane: i32) -> u8 {
    (0xff_u32 << (lane + 1).clamp(0, 8)) as u8
}

/// Adds to eight columns what the eight limbs of `a` give with the shifts `b`. Limb s of `a` meets
/// lane l only where l + `lead` > 2s, which in a square picks each pair of limbs once.
#[inline(always)]
fn block(columns: Line, a: &Line, b: &[Line; 9], lead: i32) -> Line {
    // Four chains hide the multiplier's latency.
    let (mut low, mut high) = ([Line::ZERO, Line::ZERO], [Line::ZERO, columns]);
    for s in 0..8 {
        let limb = Line::splat(a.lanes()[s]);
        let least = 2 * s as i32 - lead;
        if least < 7 {
            low[s % 2] = low[s % 2].add_low_in(lanes_above(least), limb, b[s]);
        }
        if least < 6 {
            high[s % 2] = high[s % 2].add_high_in(lanes_above(least + 1), limb, b[s + 1]);
        }
    }
    (low[0] + high[0]) + (low[1] + high[1])
}

/// A `lead` at which every limb meets every lane.
const WHOLE: i32 = 16;

/// Adds lines `first..out.len()` of a·b to the same lines of `out`.
#[inline(always)]
pub fn add_product(out: &mut [Line], first: usize, a: &[Line], b: &[Line]) {
    let mut below = Line::ZERO;
    for m in 0..out.len().min(b.len() + 1) {
        let line = b.get(m).copied().unwrap_or(Line::ZERO);
        let b = shifts(line, below);
        let skip = first.saturating_sub(m);
        for (out, a) in out[m + skip..].iter_mut().zip(&a[skip..]) {
            *out = block(*out, a, &b, WHOLE);
        }
        below = line;
    }
}

/// Puts a² in `t`, which is zero.
#[inline(always)]
pub fn square(t: &mut [Line], a: &[Line]) {
    let mut below = Line::ZERO;
    for m in 0..=a.len() {
        let line = a.get(m).copied().unwrap_or(Line::ZERO);
        let b = shifts(line, below);
        if m > 0 {
            for (out, a) in t[m..].iter_mut().zip(&a[..m - 1]) {
                *out = block(*out, a, &b, WHOLE);
            }
            t[2 * m - 1] = block(t[2 * m - 1], &a[m - 1], &b, 8);
        }
        if m < a.len() {
            t[2 * m] = block(t[2 * m], &a[m], &b, 0);
        }
        below = line;
    }
    add_squares(FULL, t, a);
}

/// Doubles `t`, and adds the square of each limb of `a`.
#[inline(always)]
pub fn add_squares(radix: Radix, t: &mut [Line], a: &[Line]) {
    const FIRST: Line = Line::new([0, 8, 1, 9, 2, 10, 3, 11]);
    const SECOND: Line = Line::new([4, 12, 5, 13, 6, 14, 7, 15]);
    for (pair, &a) in t.chunks_exact_mut(2).zip(a) {
        let (low, high) = (Line::ZERO.add_low(a, a), radix.high(a, a));
        pair[0] = pair[0] + pair[0] + low.pick(high, FIRST);
        pair[1] = pair[1] + pair[1] + low.pick(high, SECOND);
    }
    t[2 * a.len()] = t[2 * a.len()].up::<1>();
}
