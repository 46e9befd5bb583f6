//! Eight Montgomery computations at once, one in each lane, each with its own modulus.
//!
//! Line i holds limb i of all eight numbers, so lanes never meet and no limb is padding.

use rug::Integer;

use super::line::{FULL, LIMB, Line, MASK};
use super::linear::negated_inverse;
use super::{available, vector_fn};
use crate::arith::SmallPower;

/// Past this many bits, one number at a time is quicker.
pub const LANE_BITS: u32 = 4_400;
/// Rows that are multiplied in one sweep: they and their columns fill the registers.
const MOST_ROWS: usize = 12;

/// Calls `$function::<ROWS>` for a number of rows known at run time.
macro_rules! with_rows {
    ($rows:expr, $function:ident $arguments:tt) => {
        with_rows!($rows, $function $arguments, 1 2 3 4 5 6 7 8 9 10 11 12)
    };
    ($rows:expr, $function:ident $arguments:tt, $($size:literal)*) => {
        match $rows {
            $($size => $function::<$size> $arguments,)*
            _ => unreachable!("a sweep has 1 to 12 rows"),
        }
    };
}

/// Adds `y` times the limbs `a` to the columns, then slides them down by one: `top` comes in, and the
/// lowest is returned.
#[inline(always)]
fn slide<const B: usize>(columns: &mut [Line; B], top: Line, a: &[Line; B], y: Line) -> Line {
    let lowest = columns[0].add_low(a[0], y);
    for i in 1..B {
        columns[i - 1] = columns[i].add_low(a[i], y).add_high(a[i - 1], y);
    }
    columns[B - 1] = top.add_high(a[B - 1], y);
    lowest
}

#[inline(always)]
fn head<const B: usize>(lines: &[Line]) -> [Line; B] {
    *lines.first_chunk().expect("as many limbs as rows")
}

/// t += a·b, where `columns` stands for the first B lines of t.
#[inline(always)]
fn sweep<const B: usize>(t: &mut [Line], mut columns: [Line; B], a: &[Line; B], b: &[Line]) {
    let t = &mut t[..b.len() + B];
    for (j, &y) in b.iter().enumerate() {
        t[j] = slide(&mut columns, t[j + B], a, y);
    }
    t[b.len()..].copy_from_slice(&columns);
}

vector_fn! {
    /// Adds to t the products of each of the first B limbs of `a` with every later limb.
    fn square_rows<const B: usize>(t: &mut [Line], a: &[Line]) {
        let rows = head::<B>(a);
        let corner = &mut t[..2 * B];
        for i in 0..B {
            for j in 0..B {
                if j > i {
                    corner[i + j] = corner[i + j].add_low(rows[i], rows[j]);
                    corner[i + j + 1] = corner[i + j + 1].add_high(rows[i], rows[j]);
                }
            }
        }
        let columns = head(&t[B..]);
        sweep(&mut t[B..], columns, &rows, &a[B..]);
    }

    /// Adds to t the multiple of n that makes it divisible by 2^(52·B). Its first B lines are then stale.
    fn reduce_rows<const B: usize>(t: &mut [Line], n: &[Line], inverse: &Line) {
        let (low, mut columns, mut q) = (head::<B>(n), head::<B>(t), [Line::ZERO; B]);
        for (q, &top) in q.iter_mut().zip(&t[B..2 * B]) {
            *q = Line::ZERO.add_low(columns[0], *inverse);
            let carry = (columns[0] + Line::splat(MASK)).carry();
            slide(&mut columns, top, &low, *q);
            columns[0] = columns[0] + carry;
        }
        sweep(&mut t[B..], columns, &q, &n[B..]);
    }
}

/// Up to eight odd moduli. Spare lanes repeat the first.
struct Moduli {
    n: Vec<Line>,
    /// −1/n mod 2^52.
    inverse: Line,
}

fn interleave(numbers: &[&Integer], limbs: usize) -> Vec<Line> {
    let lane = |l: usize| numbers.get(l).unwrap_or(&numbers[0]);
    (0..limbs)
        .map(|i| Line::new(std::array::from_fn(|l| FULL.limb_of(lane(l), i))))
        .collect()
}

fn lane_value(x: &[Line], lane: usize) -> Integer {
    FULL.join(x.iter().map(|line| line.lanes()[lane]))
}

impl Moduli {
    /// With `spare` bits above the largest.
    fn new(numbers: &[&Integer], spare: u32) -> Option<Self> {
        let bits = numbers.iter().map(|n| n.significant_bits()).max()?;
        let limbs = (bits + spare).div_ceil(LIMB) as usize;
        (available() && bits <= LANE_BITS).then(|| {
            let n = interleave(numbers, limbs);
            let inverse = |lane: usize| {
                negated_inverse(numbers.get(lane).unwrap_or(&numbers[0]), LIMB).to_u64_wrapping()
            };
            let inverse = Line::new(std::array::from_fn(inverse));
            Self { n, inverse }
        })
    }

    /// Where each sweep starts, and its rows: as few sweeps as possible, of even sizes.
    fn sweeps(&self) -> Vec<(usize, usize)> {
        let (limbs, count) = (self.n.len(), self.n.len().div_ceil(MOST_ROWS));
        (0..count)
            .map(|i| {
                (
                    i * limbs / count,
                    (i + 1) * limbs / count - i * limbs / count,
                )
            })
            .collect()
    }

    /// Divides t by R, and moves `factor` times the quotient into x as tight limbs. Leaves t zero.
    #[inline(always)]
    fn reduce(&self, sweeps: &[(usize, usize)], t: &mut [Line], factor: Line, x: &mut [Line]) {
        for &(start, rows) in sweeps {
            with_rows!(rows, reduce_rows(&mut t[start..], &self.n, &self.inverse));
        }
        let (low, high) = t.split_at_mut(x.len());
        let (mut carry, mut scaled_carry) = (Line::ZERO, Line::ZERO);
        for ((x, low), high) in x.iter_mut().zip(low).zip(high) {
            let column = *high + carry;
            let scaled = Line::ZERO.add_low(column, factor) + scaled_carry;
            carry = column.carry();
            scaled_carry = Line::ZERO.add_high(column, factor) + scaled.carry();
            (*x, *low, *high) = (scaled.limb(), Line::ZERO, Line::ZERO);
        }
    }
}

vector_fn! {
    /// For each entry of `bits`: squares x, then multiplies it by the base in those lanes. At the end,
    /// takes x out of Montgomery form.
    fn square_and_scale(moduli: &Moduli, x: &mut [Line], bases: &Line, bits: &[u8]) {
        let (sweeps, one) = (moduli.sweeps(), Line::splat(1));
        let mut t = vec![Line::ZERO; 2 * x.len()];
        for &lanes in bits {
            for &(start, rows) in &sweeps {
                with_rows!(rows, square_rows(&mut t[2 * start..], &x[start..]));
            }
            for (pair, &x) in t.chunks_exact_mut(2).zip(x.iter()) {
                pair[0] = (pair[0] + pair[0]).add_low(x, x);
                pair[1] = (pair[1] + pair[1]).add_high(x, x);
            }
            moduli.reduce(&sweeps, &mut t, one.blend(lanes, *bases), x);
        }
        t[..x.len()].copy_from_slice(x);
        moduli.reduce(&sweeps, &mut t, one, x);
    }

    /// Tight limbs of `large` over some power of 2, modulo each modulus.
    fn divide_out(moduli: &Moduli, large: &[u64]) -> Vec<Line> {
        let limbs = moduli.n.len();
        let rows = limbs.min(MOST_ROWS);
        let stride = 16 * rows;
        let mut t = vec![Line::ZERO; limbs + stride];
        for piece in large.chunks(stride) {
            for (column, &limb) in t.iter_mut().zip(piece) {
                *column = *column + Line::splat(limb);
            }
            for start in (0..stride).step_by(rows) {
                with_rows!(rows, reduce_rows(&mut t[start..], &moduli.n, &moduli.inverse));
            }
            t.copy_within(stride.., 0);
            t[limbs..].fill(Line::ZERO);
        }
        t.truncate(limbs);
        let mut carry = Line::ZERO;
        for column in &mut t {
            (*column, carry) = ((*column + carry).limb(), (*column + carry).carry());
        }
        t
    }
}

/// Up to eight powers, unless they are too few or too large to gain from sharing the vectors.
pub fn small_powers(powers: &[SmallPower]) -> Option<Vec<Integer>> {
    let moduli: Vec<_> = powers.iter().map(|power| power.modulus).collect();
    // x stays below 2·base·n, so R ≥ 4·base²·n keeps each square's reduction below 2n.
    let base_bits = powers
        .iter()
        .map(|power| 32 - power.base.leading_zeros())
        .max()?;
    let lanes = Moduli::new(&moduli, 2 * base_bits + 2)?;
    let limbs = lanes.n.len();
    if powers.len() < (2 + limbs / 12).min(8) {
        return None;
    }
    let length = powers
        .iter()
        .map(|power| power.exponent.significant_bits())
        .max()? as usize;
    let (mut bases, mut bits) = ([1; 8], vec![0u8; length]);
    for (lane, power) in powers.iter().enumerate() {
        bases[lane] = power.base.into();
        let words = power.exponent.as_limbs();
        for (i, bit) in bits.iter_mut().rev().take(64 * words.len()).enumerate() {
            *bit |= ((words[i / 64] >> (i % 64)) as u8 & 1) << lane;
        }
    }
    let r = Integer::from(1) << (LIMB * limbs as u32);
    let ones: Vec<_> = moduli.iter().map(|&n| Integer::from(&r % n)).collect();
    let mut x = interleave(&ones.iter().collect::<Vec<_>>(), limbs);
    square_and_scale(&lanes, &mut x, &Line::new(bases), &bits);
    Some(
        moduli
            .iter()
            .enumerate()
            .map(|(lane, &n)| lane_value(&x, lane) % n)
            .collect(),
    )
}

/// For each odd number, a value congruent to `large` over some power of 2.
pub fn scaled_remainders(large: &Integer, numbers: &[Integer]) -> Option<Vec<Integer>> {
    let length = large.significant_bits().div_ceil(LIMB) as usize;
    let large: Vec<_> = (0..length).map(|i| FULL.limb_of(large, i)).collect();
    let mut remainders = Vec::new();
    for eight in numbers.chunks(8) {
        let x = divide_out(&Moduli::new(&eight.iter().collect::<Vec<_>>(), 2)?, &large);
        remainders.extend((0..eight.len()).map(|lane| lane_value(&x, lane)));
    }
    Some(remainders)
}
