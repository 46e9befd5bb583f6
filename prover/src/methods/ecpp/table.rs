//! The discriminants whose curves can be built, with their class numbers, from a sieve.
//!
//! The table grows by dyadic intervals, 2^i ≤ |D| < 2^(i+1). Each interval is cut into segments
//! that are sieved as jobs. A segment is a trie of prime discriminants, so a traversal skips all
//! the multiples of a non-residue at once, and an entry need not store its factors.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::class_cost::ClassCost;
use crate::algebra::primes::primes_below;
use crate::context::check_cancellation;
use crate::jobs::{Job, Pool};

/// The first interval is all |D| below 2 to this power.
const FIRST_INTERVAL_BITS: u32 = 10;
/// With this many intervals, |D| reaches 2^35, and a prime's index still fits in a node.
pub const MAX_INTERVALS: usize = 26;

/// The bound on |D| in the first `intervals`.
pub fn d_bound(intervals: usize) -> u64 {
    1 << (FIRST_INTERVAL_BITS as usize + intervals - 1)
}

/// The bound on the primes of a |D| below `d_bound`. A larger prime divides too few discriminants
/// to be worth its square root.
fn prime_bound(d_bound: u64) -> u64 {
    (4 * d_bound.isqrt()).max(4_096).min(d_bound)
}

/// The prime discriminants below [`prime_bound`], by ascending size. A longer list extends a
/// shorter one.
fn prime_discriminants(d_bound: u64) -> Vec<i64> {
    let odd = primes_below(prime_bound(d_bound)).into_iter().skip(1);
    let signed = odd.map(|p| if p % 4 == 1 { p as i64 } else { -(p as i64) });
    let mut primes: Vec<_> = signed.chain([-4, -8, 8]).collect();
    primes.sort_by_key(|&p| (p.abs(), p));
    primes
}

/// The product of the prime discriminants from a trie's root to here. Its descendants follow it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Node {
    /// The index of its largest prime in [`Table::primes`].
    prime: u16,
    /// The classes in each genus, or 0 if the product is no entry of this segment.
    classes: u16,
    cost: ClassCost,
    descendants: u32,
}

/// A fundamental discriminant.
pub struct Entry<'a> {
    pub d: i64,
    /// The indices of its prime discriminants, ascending.
    pub factors: &'a [u16],
    /// The orders expected of a prime that meets the genus conditions.
    pub orders: f32,
    pub cost: ClassCost,
}

#[derive(Default)]
pub struct Table {
    pub primes: Vec<i64>,
    /// For each interval, the tries of its segments, one after another.
    intervals: Vec<Vec<Node>>,
}

impl Table {
    /// Sieves any of the first `intervals` that the table lacks.
    pub fn cover(&mut self, pool: &Pool, intervals: usize) {
        for interval in self.intervals.len()..intervals {
            let high = d_bound(interval + 1);
            let low = if interval == 0 { 0 } else { high / 2 };
            // A segment costs a pass over the forms' first two coefficients, however short it is.
            let width = (low / 32).max(1 << 18);
            let jobs = (low..high).step_by(width as usize).map(|low| Sieve {
                sizes: low..high.min(low + width),
                d_bound: high,
            });
            let mut nodes: Vec<_> = pool.stream(jobs, 2 * pool.workers()).flatten().collect();
            nodes.shrink_to_fit();
            self.intervals.push(nodes);
            self.primes = prime_discriminants(high);
        }
    }

    /// How many of [`Self::primes`] occur in the first `intervals`.
    pub fn primes_within(&self, intervals: usize) -> usize {
        let bound = prime_bound(d_bound(intervals));
        self.primes.partition_point(|p| p.unsigned_abs() < bound)
    }

    /// Calls `action` on each entry of an interval whose primes are all `allowed`. Consecutive
    /// entries share their least primes.
    pub fn visit(&self, interval: usize, allowed: &[bool], mut action: impl FnMut(Entry)) {
        check_cancellation();
        let nodes = &self.intervals[interval];
        // For each ancestor of node i: its prime, and its product and the end of its descendants.
        let (mut factors, mut above) = (Vec::new(), Vec::<(i64, usize)>::new());
        let mut i = 0;
        while let Some(node) = nodes.get(i) {
            while above.pop_if(|(_, end)| *end <= i).is_some() {
                factors.pop();
            }
            let end = i + 1 + node.descendants as usize;
            match allowed.get(usize::from(node.prime)) {
                Some(true) => i += 1,
                Some(false) => {
                    i = end;
                    continue;
                }
                // Its later siblings are larger still.
                None => {
                    i = above.last().map_or(end, |parent| parent.1);
                    continue;
                }
            }
            let d =
                above.last().map_or(1, |parent| parent.0) * self.primes[usize::from(node.prime)];
            factors.push(node.prime);
            above.push((d, end));
            if node.classes != 0 {
                let units = if d < -4 { 2 } else { 12 + 2 * d };
                action(Entry {
                    d,
                    factors: &factors,
                    orders: units as f32 / f32::from(node.classes),
                    cost: node.cost,
                });
            }
        }
    }
}

/// Builds the trie of one segment of the interval that ends at `d_bound`.
#[derive(Serialize, Deserialize)]
pub struct Sieve {
    sizes: Range<u64>,
    d_bound: u64,
}

impl Job for Sieve {
    const KIND: &'static str = "sieve";
    type Output = Vec<Node>;

    fn run(self) -> Vec<Node> {
        let mut trie = Trie {
            primes: &prime_discriminants(self.d_bound),
            counts: &form_counts(self.sizes.clone()),
            sizes: self.sizes.start as i64..self.sizes.end as i64,
            nodes: Vec::new(),
        };
        trie.add_children(1, 0, 0);
        trie.nodes
    }

    fn items(&self) -> usize {
        (self.sizes.end - self.sizes.start) as usize
    }
}

struct Trie<'a> {
    primes: &'a [i64],
    sizes: Range<i64>,
    counts: &'a [Vec<u32>; 2],
    nodes: Vec<Node>,
}

impl Trie<'_> {
    /// Adds the entries that are `product`, which has `depth` primes, times primes from the index
    /// `first` on.
    fn add_children(&mut self, product: i64, depth: u32, first: usize) {
        check_cancellation();
        let (size, Range { start, end }) = (product.abs(), self.sizes.clone());
        let up_to = |bound: i64| self.primes.partition_point(|p| p.abs() <= bound).max(first);
        // A child is of use if it has room for another prime, or lies in the segment itself.
        let inner = up_to(((end - 1) / size).isqrt());
        let leaves = up_to((start - 1) / size).max(inner)..up_to((end - 1) / size);
        for index in (first..inner).chain(leaves) {
            let p = self.primes[index];
            if p % 2 == 0 && product % 2 == 0 {
                continue;
            }
            let (d, at) = (product * p, self.nodes.len());
            let (classes, cost) = self.entry(d, depth).unwrap_or_default();
            self.nodes.push(Node {
                prime: index as u16,
                classes,
                cost,
                descendants: 0,
            });
            if index < inner {
                self.add_children(d, depth + 1, index + 1);
            }
            match self.nodes.len() - at - 1 {
                0 if classes == 0 => self.nodes.truncate(at),
                count => self.nodes[at].descendants = count as u32,
            }
        }
    }

    /// The classes in each genus and the cost, for a d with 2^`genus_bits` genera. `None` if d is
    /// outside the segment, or its class polynomial is too costly.
    fn entry(&self, d: i64, genus_bits: u32) -> Option<(u16, ClassCost)> {
        if d > 0 || !self.sizes.contains(&-d) {
            return None;
        }
        let class_number = self.counts[(-d % 2) as usize][((-d - self.sizes.start) / 4) as usize];
        let classes = u16::try_from(class_number >> genus_bits).ok()?;
        Some((classes, ClassCost::new(d, class_number)?))
    }
}

/// The numbers of reduced forms with |D| in a range whose ends are multiples of 4. Entry i of the
/// first list is for |D| = start + 4i, and of the second for start + 4i + 3.
fn form_counts(sizes: Range<u64>) -> [Vec<u32>; 2] {
    /// Entries that are counted together, and stay in the cache.
    const BLOCK: usize = 1 << 16;
    let (start, end) = (sizes.start as usize / 4, sizes.end as usize / 4);
    [0, 1].map(|parity| {
        let mut counts = vec![0u32; end - start];
        for (low, block) in (start..).step_by(BLOCK).zip(counts.chunks_mut(BLOCK)) {
            let high = low + block.len();
            for a in 1..=(4 * high / 3).isqrt() {
                // ⌊|D|/4⌋ = ac − ⌈b²/4⌉. `offset` is where that falls in the block, modulo a.
                let mut offset = (a - (low + parity) % a) % a;
                for b in (parity..=a).step_by(2) {
                    let least = a * a - (b * b).div_ceil(4);
                    // Forms with b and −b differ, except on the boundary: b = 0, b = a or c = a.
                    let weight = if b == 0 || b == a { 1 } else { 2 };
                    let mut i = offset;
                    if (low..high).contains(&least) {
                        block[least - low] += 1;
                    }
                    if least >= low {
                        i = least - low + a;
                    }
                    while let Some(count) = block.get_mut(i) {
                        *count += weight;
                        i += a;
                    }
                    // The next b takes off b + 1 more, which is less than a if there is a next.
                    offset = if offset > b { offset } else { offset + a }.wrapping_sub(b + 1);
                }
            }
        }
        counts
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::algebra::forms::reduced_forms;
    use crate::algebra::quadratic::{self, fundamental};

    #[test]
    fn a_visit_meets_each_allowed_discriminant_once_with_its_class_number() {
        let (pool, mut table) = (Pool::threads(2), Table::default());
        table.cover(&pool, 2);
        table.cover(&pool, 5);
        let allowed: Vec<_> = (0..60).map(|index| index % 5 != 3).collect();
        let mut met = BTreeMap::new();
        for interval in 0..5 {
            table.visit(interval, &allowed, |entry| {
                let factors = entry.factors.iter().map(|&i| table.primes[usize::from(i)]);
                assert_eq!(factors.product::<i64>(), entry.d);
                assert_eq!(met.insert(entry.d, entry.orders), None);
            });
        }
        let is_allowed = |p: &i64| table.primes.iter().zip(&allowed).any(|q| q == (p, &true));
        let all = (5..d_bound(5) as i64).map(|d| -d);
        let mut expected = BTreeMap::from([(-3, 6.0), (-4, 4.0)]);
        for d in all.filter(|&d| fundamental(d) == d) {
            let (factors, h) = (quadratic::prime_discriminants(d), reduced_forms(d).len());
            if factors.iter().all(is_allowed) && ClassCost::new(d, h as u32).is_some() {
                expected.insert(d, (1 << factors.len()) as f32 / h as f32);
            }
        }
        assert!(expected.len() > 1_000 && met == expected);
    }

    #[test]
    fn the_sieve_is_right_across_blocks_and_far_from_zero() {
        for (start, around) in [(0, 1 << 18), (339_145_800, 339_145_850)] {
            let counts = form_counts(start..(around + 60) / 4 * 4);
            let near = (around - 20..around + 20).map(|size| -(size as i64));
            for d in near.filter(|&d| fundamental(d) == d) {
                let count = counts[(-d % 2) as usize][(-d as u64 - start) as usize / 4];
                assert_eq!(count as usize, reduced_forms(d).len(), "{d}");
            }
        }
    }

    #[test]
    fn an_entry_takes_under_sixteen_bytes() {
        let (mut table, mut entries) = (Table::default(), 0);
        table.cover(&Pool::threads(1), 11);
        table.visit(10, &vec![true; table.primes.len()], |_| entries += 1);
        assert!(size_of_val(&table.intervals[10][..]) < 16 * entries);
    }
}
