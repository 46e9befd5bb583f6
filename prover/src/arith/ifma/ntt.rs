//! Number-theoretic transforms modulo x^n − 1 and x^n + 1, over one prime just below 2^47.
//!
//! n = 64·r·2^b with 4 ≤ r ≤ 7, so lengths are at most a quarter apart. The transform stops at factors
//! x^r − w, which are multiplied by the schoolbook. Node i of the factor tree splits by twiddle i into
//! nodes 2i and 2i + 1; x^n − 1 is node 0, and x^n + 1 is node 1.
//!
//! A value is the low 52 bits of its lane, which is all that a multiplier reads. That leaves room for
//! 32p, so butterflies need not reduce: a forward level adds at most 2p, and an inverse one at most
//! doubles. Spectra are below 2p, and an inverse transform takes and gives values below 4p.

use super::buffer::Buffer;
use super::line::{LIMB, Line};
use super::vector_fn;

pub const PRIME_BITS: u32 = 47;
/// The three largest primes below 2^47 that are 1 mod 2^24.
pub const PRIMES: [u64; 3] = [0x7fff_ff00_0001, 0x7fff_fe00_0001, 0x7fff_dd00_0001];

pub fn mul_mod(a: u64, b: u64, p: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(p)) as u64
}

fn pow_mod(a: u64, e: u64, p: u64) -> u64 {
    (0..52).rev().fold(1, |x, i| {
        mul_mod(mul_mod(x, x, p), if e >> i & 1 == 1 { a } else { 1 }, p)
    })
}

pub fn invert_mod(a: u64, p: u64) -> u64 {
    pow_mod(a, p - 2, p)
}

/// A multiplier w with Shoup's quotient ⌊w·2^52/p⌋.
#[derive(Clone, Copy)]
pub struct Factor<T>(T, T);

impl Factor<u64> {
    pub fn new(w: u64, p: u64) -> Self {
        Self(w, ((u128::from(w) << LIMB) / u128::from(p)) as u64)
    }

    #[inline(always)]
    pub fn splat(self) -> Factor<Line> {
        Factor(Line::splat(self.0), Line::splat(self.1))
    }
}

/// The prime's constants, in registers.
#[derive(Clone, Copy)]
pub struct Field {
    pub p: Line,
    pub twice: Line,
    negated: Line,
}

impl Field {
    #[inline(always)]
    pub fn new(p: u64) -> Self {
        Self {
            p: Line::splat(p),
            twice: Line::splat(2 * p),
            negated: Line::splat(p.wrapping_neg()),
        }
    }

    /// `sum` + x·w, where x·w is in [0, 2p).
    #[inline(always)]
    pub fn add_times(self, sum: Line, x: Line, w: Factor<Line>) -> Line {
        sum.add_low(x, w.0)
            .add_low(Line::ZERO.add_high(x, w.1), self.negated)
    }

    #[inline(always)]
    pub fn times(self, x: Line, w: Factor<Line>) -> Line {
        self.add_times(Line::ZERO, x, w)
    }

    /// Brings any value to little more than p.
    #[inline(always)]
    fn shrink(self, x: Line) -> Line {
        x.add_low(
            Line::ZERO.add_high(x, Line::splat(1 << (LIMB - PRIME_BITS))),
            self.negated,
        )
    }

    /// The levels of a subtree with N leaves, whose twiddles are in breadth-first order.
    #[inline(always)]
    fn levels<const INVERSE: bool, const N: usize>(self, x: &mut [Line; N], w: &[Factor<Line>]) {
        let mut bound = self.twice;
        for step in 0..N.ilog2() {
            let level = if INVERSE { N.ilog2() - 1 - step } else { step };
            let half = N >> (level + 1);
            bound = bound + bound;
            for pair in 0..N / 2 {
                let (i, w) = (pair / half * half + pair, w[(1 << level) - 1 + pair / half]);
                let (u, v) = (x[i], x[i + half]);
                (x[i], x[i + half]) = if INVERSE {
                    (u + v, self.times(u + bound - v, w))
                } else {
                    let sum = self.add_times(u, v, w);
                    (sum, u + u + self.twice - sum)
                };
            }
        }
        // Only these have been through enough sums to pass 4p.
        for x in x.iter_mut().take(if INVERSE { 1 + N / 8 } else { 0 }) {
            *x = self.shrink(*x);
        }
    }
}

/// Exchanges the roles of line and lane.
#[inline(always)]
fn transpose(x: &mut [Line; 8]) {
    const EVEN: Line = Line::new([0, 2, 4, 6, 8, 10, 12, 14]);
    const ODD: Line = Line::new([1, 3, 5, 7, 9, 11, 13, 15]);
    for _ in 0..3 {
        let old = *x;
        for i in 0..4 {
            (x[i], x[i + 4]) = (
                old[2 * i].pick(old[2 * i + 1], EVEN),
                old[2 * i].pick(old[2 * i + 1], ODD),
            );
        }
    }
}

/// The twiddles of one direction.
struct Twiddles {
    single: Vec<Factor<u64>>,
    /// For each node of 8r lines: the last three levels below its eight blocks, one block in each lane.
    lanes: Vec<[Factor<Line>; 7]>,
}

/// The node at `position` in the breadth-first order of the subtree at `root`.
#[inline(always)]
fn descendant(root: usize, position: usize) -> usize {
    let level = (position + 1).ilog2();
    (root << level) + position + 1 - (1 << level)
}

impl Twiddles {
    /// `root` has order 2^24, and each half has `groups` nodes of 8r lines.
    fn new(root: u64, p: u64, groups: usize) -> Self {
        let mut values = vec![1];
        while values.len() < 64 * groups {
            let step = pow_mod(root, (1 << 22) / values.len() as u64, p);
            values.extend_from_within(..);
            let half = values.len() / 2;
            values[half..]
                .iter_mut()
                .for_each(|w| *w = mul_mod(*w, step, p));
        }
        let mut single: Vec<_> = values.iter().map(|&w| Factor::new(w, p)).collect();
        let gather = |group: usize, position: usize| {
            let w: [_; 8] =
                std::array::from_fn(|lane| single[descendant(8 * group + lane, position)]);
            Factor(Line::new(w.map(|w| w.0)), Line::new(w.map(|w| w.1)))
        };
        let lanes = (0..2 * groups)
            .map(|group| std::array::from_fn(|i| gather(group, i)))
            .collect();
        single.truncate(8 * groups);
        Self { single, lanes }
    }

    #[inline(always)]
    fn below<const N: usize>(&self, node: usize) -> [Factor<Line>; N] {
        let mut w = [Factor(Line::ZERO, Line::ZERO); N];
        for (position, w) in w.iter_mut().enumerate() {
            *w = self.single[descendant(node, position)].splat();
        }
        w
    }
}

/// The transforms of one length over one prime.
pub struct Plan {
    pub p: u64,
    /// 1/p mod 2^52.
    p_inverse: u64,
    r: usize,
    /// Forward, then inverse.
    twiddles: [Twiddles; 2],
}

/// Calls `$function::<R>` for the plan's r.
macro_rules! with_r {
    ($plan:expr, $function:ident $arguments:tt) => {
        match $plan.r {
            4 => $function::<4> $arguments,
            5 => $function::<5> $arguments,
            6 => $function::<6> $arguments,
            _ => $function::<7> $arguments,
        }
    };
}

impl Plan {
    /// For polynomials of 8·r·`groups` lines, where `groups` is a power of 2.
    pub fn new(p: u64, r: usize, groups: usize) -> Self {
        let generator = (2..p)
            .find(|&g| pow_mod(g, p / 2, p) != 1)
            .expect("half are not squares");
        let root = pow_mod(generator, p >> 24, p);
        // (1 + x)(1 − x + x²) = 1 + x³, and x = p − 1 is a multiple of 2^24.
        let p_inverse = (p - 1).wrapping_mul(p - 2).wrapping_add(1);
        Self {
            p,
            p_inverse,
            r,
            twiddles: [root, invert_mod(root, p)].map(|w| Twiddles::new(w, p, groups)),
        }
    }

    /// Turns coefficients below 3p into the spectrum at `node`.
    pub fn forward(&self, x: &mut [Line], node: usize) {
        self.descend(x, node, &mut Buffer::stale(8 * self.r));
    }

    fn descend(&self, x: &mut [Line], node: usize, scratch: &mut [Line]) {
        if x.len() == 8 * self.r {
            return with_r!(self, forward_group(self, x, node, scratch));
        }
        // Fourteen levels fill a value's room. A longer transform passes here once.
        if node > 1 && matches!(x.len() / (8 * self.r), 128 | 256) {
            shrink_all(x, self.p);
        }
        let parts = if x.len() >= 32 * self.r { 4 } else { 2 };
        forward_pass(self, x, node, parts);
        for (i, part) in x.chunks_exact_mut(x.len() / parts).enumerate() {
            self.descend(part, parts * node + i, scratch);
        }
    }

    /// Undoes `forward`, but for a factor of n/r.
    pub fn inverse(&self, x: &mut [Line], node: usize) {
        self.ascend(x, node, &mut Buffer::stale(8 * self.r));
    }

    fn ascend(&self, x: &mut [Line], node: usize, scratch: &mut [Line]) {
        if x.len() == 8 * self.r {
            return with_r!(self, inverse_group(self, x, node, scratch));
        }
        let parts = if x.len() >= 32 * self.r { 4 } else { 2 };
        for (i, part) in x.chunks_exact_mut(x.len() / parts).enumerate() {
            self.ascend(part, parts * node + i, scratch);
        }
        inverse_pass(self, x, node, parts);
    }

    /// The spectrum of a·b/2^52, at node 0 or 1. Its lanes hold nothing above their values.
    pub fn multiply(&self, out: &mut [Line], a: &[Line], b: &[Line], node: usize) {
        with_r!(self, multiply_leaves(self, out, a, b, node));
    }

    #[inline(always)]
    fn pass<const INVERSE: bool>(&self, x: &mut [Line], node: usize, parts: usize) {
        let (field, twiddles) = (Field::new(self.p), &self.twiddles[usize::from(INVERSE)]);
        let (low, high) = x.split_at_mut(x.len() / 2);
        if parts == 2 {
            let w = twiddles.below::<1>(node);
            for (a, b) in low.iter_mut().zip(high) {
                let mut x = [*a, *b];
                field.levels::<INVERSE, 2>(&mut x, &w);
                [*a, *b] = x;
            }
        } else {
            let w = twiddles.below::<3>(node);
            let ((a, b), (c, d)) = (
                low.split_at_mut(low.len() / 2),
                high.split_at_mut(high.len() / 2),
            );
            for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                let mut x = [*a, *b, *c, *d];
                field.levels::<INVERSE, 4>(&mut x, &w);
                [*a, *b, *c, *d] = x;
            }
        }
    }
}

/// Every R-th line from `first`.
#[inline(always)]
fn column<const R: usize>(x: &[Line], first: usize) -> [Line; 8] {
    let mut column = [Line::ZERO; 8];
    for (i, line) in column.iter_mut().enumerate() {
        *line = x[first + i * R];
    }
    column
}

vector_fn! {
    fn forward_pass(plan: &Plan, x: &mut [Line], node: usize, parts: usize) {
        plan.pass::<false>(x, node, parts);
    }

    fn inverse_pass(plan: &Plan, x: &mut [Line], node: usize, parts: usize) {
        plan.pass::<true>(x, node, parts);
    }

    fn shrink_all(x: &mut [Line], p: u64) {
        let field = Field::new(p);
        for x in x {
            *x = field.shrink(*x);
        }
    }

    /// Three levels down to eight blocks; then, with a block in each lane, three more to the leaves.
    /// Coefficient c of leaf j is then line j·R + c.
    fn forward_group<const R: usize>(plan: &Plan, x: &mut [Line], node: usize, turned: &mut [Line]) {
        let (field, twiddles) = (Field::new(plan.p), &plan.twiddles[0]);
        let (x, turned, w) = (&mut x[..8 * R], &mut turned[..8 * R], twiddles.below::<7>(node));
        for (c, turned) in turned.as_chunks_mut().0.iter_mut().enumerate() {
            let mut lines = column::<R>(x, c);
            field.levels::<false, 8>(&mut lines, &w);
            transpose(&mut lines);
            *turned = lines;
        }
        let w = &twiddles.lanes[node];
        for c in 0..R {
            let mut lines = column::<R>(turned, c);
            field.levels::<false, 8>(&mut lines, w);
            for j in 0..8 {
                x[j * R + c] = field.shrink(lines[j]);
            }
        }
    }

    fn inverse_group<const R: usize>(plan: &Plan, x: &mut [Line], node: usize, turned: &mut [Line]) {
        let (field, twiddles) = (Field::new(plan.p), &plan.twiddles[1]);
        let (x, turned, w) = (&mut x[..8 * R], &mut turned[..8 * R], &twiddles.lanes[node]);
        for c in 0..R {
            let mut lines = column::<R>(x, c);
            field.levels::<true, 8>(&mut lines, w);
            for (j, &line) in lines.iter().enumerate() {
                turned[j * R + c] = line;
            }
        }
        let w = twiddles.below::<7>(node);
        for (c, turned) in turned.as_chunks().0.iter().enumerate() {
            let mut lines = *turned;
            transpose(&mut lines);
            field.levels::<true, 8>(&mut lines, &w);
            for j in 0..8 {
                x[j * R + c] = lines[j];
            }
        }
    }

    fn multiply_leaves<const R: usize>(plan: &Plan, out: &mut [Line], a: &[Line], b: &[Line], node: usize) {
        if std::ptr::eq(a, b) {
            leaves::<R, true>(plan, out, a, a, node);
        } else {
            leaves::<R, false>(plan, out, a, b, node);
        }
    }
}

#[inline(always)]
fn leaves<const R: usize, const SQUARE: bool>(
    plan: &Plan,
    out: &mut [Line],
    a: &[Line],
    b: &[Line],
    node: usize,
) {
    let (field, p_inverse) = (Field::new(plan.p), Line::splat(plan.p_inverse));
    let twiddles = &plan.twiddles[0].lanes[node * a.len() / (8 * R)..];
    let operands = a.as_chunks::<R>().0.iter().zip(b.as_chunks::<R>().0);
    for (leaf, (out, (a, b))) in out
        .as_chunks_mut::<R>()
        .0
        .iter_mut()
        .zip(operands)
        .enumerate()
    {
        // The leaf is x^R − w for an even leaf, and x^R + w for an odd one.
        let w = twiddles[leaf / 8][3 + leaf % 8 / 2];
        let w = if leaf % 2 == 1 {
            Factor(field.p - w.0, Line::splat(u64::MAX) - w.1)
        } else {
            w
        };
        let mut wrapped = *b;
        for line in &mut wrapped[if SQUARE { R.div_ceil(2) } else { 1 }..] {
            *line = field.times(*line, w);
        }
        let (mut low, mut high) = ([Line::ZERO; R], [field.p; R]);
        for (i, &a) in a.iter().enumerate() {
            for j in 0..R {
                let x = if SQUARE && i < j { a + a } else { a };
                let (k, y) = if i + j < R {
                    (i + j, b[j])
                } else {
                    (i + j - R, wrapped[j])
                };
                if !SQUARE || i <= j {
                    (low[k], high[k]) = (low[k].add_low(x, y), high[k].add_high(x, y));
                }
            }
        }
        // Montgomery's reduction of a sum of at most 7·(2p)² < p·2^52 lands in (0, 2p).
        for k in 0..R {
            let excess = Line::ZERO.add_high(Line::ZERO.add_low(low[k], p_inverse), field.p);
            out[k] = high[k] + low[k].carry() - excess;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::line::{MASK, limbs, limbs_mut};
    use super::*;

    /// Longer than any that the tests of whole products reach, and with the greatest inputs allowed.
    #[test]
    fn a_transform_of_more_than_fourteen_levels_is_undone() {
        if !crate::arith::tests::ifma_or_loud_skip() {
            return;
        }
        for groups in [256, 512, 1024] {
            let p = PRIMES[2];
            let (plan, mut x) = (Plan::new(p, 4, groups), vec![Line::ZERO; 32 * groups]);
            let value = |i: usize| 3 * p - 1 - (i * i % 1_000) as u64;
            limbs_mut(&mut x)
                .iter_mut()
                .enumerate()
                .for_each(|(i, limb)| *limb = value(i));
            plan.forward(&mut x, 1);
            plan.inverse(&mut x, 1);
            let undone = |(i, limb): (usize, &u64)| {
                (limb & MASK) % p == mul_mod(value(i), 64 * groups as u64, p)
            };
            assert!(limbs(&x).iter().enumerate().all(undone), "{groups}");
        }
    }
}
