//! Number-theoretic transforms modulo x^n − 1 and x^n + 1, over one prime just below 2^50.
//!
//! n = 64·r·2^b with 4 ≤ r ≤ 7, so lengths are at most a quarter apart. The transform stops at factors
//! x^r − w, which are multiplied by the schoolbook. Node i of the factor tree splits by twiddle i into
//! nodes 2i and 2i + 1; x^n − 1 is node 0, and x^n + 1 is node 1. Butterflies are Harvey's: forward
//! values lie in [0, 4p), and spectra and inverse values in [0, 2p).

use super::line::{LIMB, Line};
use super::vector_fn;

/// The three largest primes below 2^50 that are 1 mod 2^24.
pub const PRIMES: [u64; 3] = [0x3_ffff_e400_0001, 0x3_ffff_dc00_0001, 0x3_ffff_db00_0001];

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

    /// x·w in [0, 2p), for x below 2^52.
    #[inline(always)]
    pub fn times(self, x: Line, w: Factor<Line>) -> Line {
        Line::ZERO
            .add_low(x, w.0)
            .add_low(Line::ZERO.add_high(x, w.1), self.negated)
            .limb()
    }

    #[inline(always)]
    fn butterfly<const INVERSE: bool>(self, x: &mut [Line], i: usize, j: usize, w: Factor<Line>) {
        (x[i], x[j]) = if INVERSE {
            (
                (x[i] + x[j]).fold(self.twice),
                self.times(x[i] + self.twice - x[j], w),
            )
        } else {
            let (u, v) = (x[i].fold(self.twice), self.times(x[j], w));
            (u + v, u + self.twice - v)
        };
    }

    /// The levels of a subtree with N leaves, whose twiddles are in breadth-first order.
    #[inline(always)]
    fn levels<const INVERSE: bool, const N: usize>(self, x: &mut [Line; N], w: &[Factor<Line>]) {
        for step in 0..N.ilog2() {
            let level = if INVERSE { N.ilog2() - 1 - step } else { step };
            let half = N >> (level + 1);
            for pair in 0..N / 2 {
                let (node, i) = (pair / half, pair / half * half + pair);
                self.butterfly::<INVERSE>(x, i, i + half, w[(1 << level) - 1 + node]);
            }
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

    /// Turns coefficients into the spectrum at `node`.
    pub fn forward(&self, x: &mut [Line], node: usize) {
        if x.len() == 8 * self.r {
            return with_r!(self, forward_group(self, x, node));
        }
        let parts = if x.len() >= 32 * self.r { 4 } else { 2 };
        forward_pass(self, x, node, parts);
        for (i, part) in x.chunks_exact_mut(x.len() / parts).enumerate() {
            self.forward(part, parts * node + i);
        }
    }

    /// Undoes `forward`, but for a factor of n/r.
    pub fn inverse(&self, x: &mut [Line], node: usize) {
        if x.len() == 8 * self.r {
            return with_r!(self, inverse_group(self, x, node));
        }
        let parts = if x.len() >= 32 * self.r { 4 } else { 2 };
        for (i, part) in x.chunks_exact_mut(x.len() / parts).enumerate() {
            self.inverse(part, parts * node + i);
        }
        inverse_pass(self, x, node, parts);
    }

    /// The spectrum of a·b/2^52, at node 0 or 1.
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

    /// Three levels down to eight blocks; then, with a block in each lane, three more to the leaves.
    /// Coefficient c of leaf j is then line j·R + c.
    fn forward_group<const R: usize>(plan: &Plan, x: &mut [Line], node: usize) {
        let (field, twiddles, x) = (Field::new(plan.p), &plan.twiddles[0], &mut x[..8 * R]);
        let (w, mut turned) = (twiddles.below::<7>(node), [[Line::ZERO; 8]; R]);
        for (c, turned) in turned.iter_mut().enumerate() {
            let mut lines = column::<R>(x, c);
            field.levels::<false, 8>(&mut lines, &w);
            transpose(&mut lines);
            *turned = lines;
        }
        let w = &twiddles.lanes[node];
        for c in 0..R {
            let mut lines = column::<R>(turned.as_flattened(), c);
            field.levels::<false, 8>(&mut lines, w);
            for j in 0..8 {
                x[j * R + c] = lines[j].fold(field.twice);
            }
        }
    }

    fn inverse_group<const R: usize>(plan: &Plan, x: &mut [Line], node: usize) {
        let (field, twiddles, x) = (Field::new(plan.p), &plan.twiddles[1], &mut x[..8 * R]);
        let (w, mut turned) = (&twiddles.lanes[node], [[Line::ZERO; 8]; R]);
        for c in 0..R {
            let mut lines = column::<R>(x, c);
            field.levels::<true, 8>(&mut lines, w);
            for (j, &line) in lines.iter().enumerate() {
                turned.as_flattened_mut()[j * R + c] = line;
            }
        }
        let w = twiddles.below::<7>(node);
        for (c, turned) in turned.iter().enumerate() {
            let mut lines = *turned;
            transpose(&mut lines);
            field.levels::<true, 8>(&mut lines, &w);
            for j in 0..8 {
                x[j * R + c] = lines[j];
            }
        }
    }

    fn multiply_leaves<const R: usize>(plan: &Plan, out: &mut [Line], a: &[Line], b: &[Line], node: usize) {
        let (field, p_inverse) = (Field::new(plan.p), Line::splat(plan.p_inverse));
        let twiddles = &plan.twiddles[0].lanes[node * a.len() / (8 * R)..];
        let operands = a.as_chunks::<R>().0.iter().zip(b.as_chunks::<R>().0);
        for (leaf, (out, (a, b))) in out.as_chunks_mut::<R>().0.iter_mut().zip(operands).enumerate() {
            // The leaf is x^R − w for an even leaf, and x^R + w for an odd one.
            let (w, odd) = (twiddles[leaf / 8][3 + leaf % 8 / 2], if leaf % 2 == 1 { 0xff } else { 0 });
            let mut wrapped = *b;
            for line in &mut wrapped[1..] {
                let value = field.times(*line, w);
                *line = value.blend(odd, field.twice - value);
            }
            let (mut low, mut high) = ([Line::ZERO; R], [Line::ZERO; R]);
            for i in 0..R {
                for k in 0..R {
                    let y = if i <= k { b[k - i] } else { wrapped[R + k - i] };
                    (low[k], high[k]) = (low[k].add_low(a[i], y), high[k].add_high(a[i], y));
                }
            }
            // Montgomery's reduction of a sum of at most 7·(2p)² < 7p·2^52 lands in (0, 8p).
            for k in 0..R {
                let excess = Line::ZERO.add_high(Line::ZERO.add_low(low[k], p_inverse), field.p);
                let value = high[k] + low[k].carry() + field.p - excess;
                out[k] = value.fold(field.twice + field.twice).fold(field.twice);
            }
        }
    }
}
