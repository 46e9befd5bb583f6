//! Fundamental discriminants with their class numbers, from a sieve.

use std::collections::BTreeMap;

use super::costs::ClassCost;
use crate::algebra::primes::primes_below;

pub struct Entry {
    pub d: i64,
    /// The prime discriminants, by ascending size.
    pub factors: Box<[i64]>,
    /// The orders expected of a prime that meets the genus conditions.
    pub orders: f32,
    pub cost: ClassCost,
}

/// Holds every discriminant within a reach, which is a bound on |D| and a bound on its primes.
#[derive(Default)]
pub struct Table {
    reach: (u64, u64),
    /// For each prime discriminant by size, the entries whose largest factor it is, by ascending |D|.
    pub groups: Vec<(i64, Vec<Entry>)>,
}

/// Entry i is the number of reduced forms of discriminant −i.
fn form_counts(limit: usize) -> Vec<u32> {
    const SEGMENT: usize = 1 << 19;
    let mut counts = vec![0u32; limit + 1];
    for low in (0..=limit).step_by(SEGMENT) {
        let high = (low + SEGMENT).min(limit + 1);
        for a in 1..=(high / 3).isqrt() {
            for b in 0..=a {
                // Forms with b and −b differ, except on the boundary: b = 0, b = a or c = a.
                let (least, weight) = (4 * a * a - b * b, if b == 0 || b == a { 1 } else { 2 });
                let first = least + low.saturating_sub(least).next_multiple_of(4 * a);
                if first < high {
                    counts[first..high]
                        .iter_mut()
                        .step_by(4 * a)
                        .for_each(|count| *count += weight);
                    counts[first] -= if first == least { weight - 1 } else { 0 };
                }
            }
        }
    }
    counts
}

impl Table {
    pub fn cover(&mut self, reach: (u64, u64)) {
        if reach.0 <= self.reach.0 && reach.1 <= self.reach.1 {
            return;
        }
        self.reach = (reach.0.max(self.reach.0), reach.1.max(self.reach.1));
        let (limit, class_numbers) = (self.reach.0 as i64, form_counts(self.reach.0 as usize));
        let odd = primes_below(self.reach.1 + 1)
            .into_iter()
            .skip(1)
            .map(|p| p as i64);
        let mut primes: Vec<_> = odd
            .map(|p| if p % 4 == 1 { p } else { -p })
            .chain([-4, -8, 8])
            .collect();
        primes.sort_by_key(|&p| (p.abs(), p));

        let mut groups: BTreeMap<_, Vec<_>> = (0..primes.len()).map(|i| (i, Vec::new())).collect();
        // Each product so far, its factors, and the index of the least prime that may join them.
        let mut stack = vec![(1, Vec::new(), 0)];
        while let Some((product, factors, next)) = stack.pop() {
            let room = primes
                .iter()
                .enumerate()
                .skip(next)
                .take_while(|&(_, p)| i64::abs(p * product) <= limit);
            for (i, &p) in room.filter(|&(_, p)| p % 2 != 0 || product % 2 != 0) {
                let (d, factors) = (product * p, [&factors[..], &[p]].concat());
                if d < 0 {
                    let h = class_numbers[-d as usize];
                    let units = if d < -4 { 2 } else { 12 + 2 * d };
                    let orders = (units << (factors.len() - 1)) as f32 / h as f32;
                    groups.entry(i).or_default().push(Entry {
                        d,
                        factors: factors[..].into(),
                        orders,
                        cost: ClassCost::new(d, h),
                    });
                }
                stack.push((d, factors, i + 1));
            }
        }
        self.groups = primes.into_iter().zip(groups.into_values()).collect();
        self.groups
            .iter_mut()
            .for_each(|(_, entries)| entries.sort_by_key(|entry| -entry.d));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::forms::reduced_forms;
    use crate::algebra::quadratic::{fundamental, prime_discriminants};

    #[test]
    fn the_table_has_each_discriminant_once_with_its_class_number() {
        let mut table = Table::default();
        table.cover((3_000, 200));
        let mut entries: Vec<_> = table
            .groups
            .iter()
            .flat_map(|(_, entries)| entries)
            .collect();
        entries.sort_by_key(|entry| entry.d);
        let smooth =
            |&d: &i64| fundamental(d) == d && prime_discriminants(d).iter().all(|p| p.abs() <= 200);
        assert!(
            entries
                .iter()
                .map(|entry| entry.d)
                .eq((-3_000..=-3).filter(smooth))
        );
        for entry in entries.iter().filter(|entry| entry.d < -4) {
            assert_eq!(
                entry.orders,
                (1 << entry.factors.len()) as f32 / reduced_forms(entry.d).len() as f32
            );
        }
    }

    #[test]
    fn the_sieve_is_right_across_a_segment_boundary() {
        let counts = form_counts(524_400);
        for d in (-524_400..-524_200).filter(|&d| fundamental(d) == d) {
            assert_eq!(counts[-d as usize] as usize, reduced_forms(d).len());
        }
    }
}
