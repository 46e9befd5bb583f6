//! Chooses the square roots and discriminants that give one number its cheapest curve orders.

use std::collections::HashMap;

use super::costs::Tuning;
use super::table::Table;
use crate::algebra::NotPrime;
use crate::algebra::quadratic::Quadratic;
use crate::arith::LANES;
use crate::methods::power_seconds;
use crate::methods::radicals::Radicals;

/// A discriminant that meets the genus conditions, and has not been tried.
struct Offer {
    /// Its place in its group of the table.
    index: usize,
    /// The groups of its other prime discriminants.
    others: Vec<usize>,
    orders: f64,
    /// The seconds that each order costs, beyond the square roots.
    price: f64,
}

/// A prime discriminant that is a square, with the offers in which it is the largest.
struct Group {
    /// Its place in the table.
    index: usize,
    prime: i64,
    offers: Vec<Offer>,
}

pub struct Supply<'a> {
    table: &'a mut Table,
    tuning: &'a Tuning,
    groups: Vec<Group>,
    /// The most that is paid for an order, in seconds. It only rises.
    price: f64,
    /// How often the table's reach has been set.
    widenings: u32,
    /// For each discriminant tried, the seconds that its class polynomial would take.
    tried: HashMap<i64, f64>,
}

impl<'a> Supply<'a> {
    pub fn new(table: &'a mut Table, tuning: &'a Tuning) -> Self {
        Self {
            table,
            tuning,
            groups: Vec::new(),
            price: 0.2 * tuning.test_seconds,
            widenings: 0,
            tried: HashMap::new(),
        }
    }

    pub fn price(&self) -> f64 {
        self.price
    }

    pub fn surcharge(&self, d: i64) -> f64 {
        self.tried[&d]
    }

    /// Elements of norm n from new discriminants, of which about this many orders were expected.
    pub fn elements(
        &mut self,
        radicals: &mut Radicals,
        orders: f64,
    ) -> Result<Vec<Quadratic>, NotPrime> {
        let mut taken = loop {
            if self.widenings == 0
                || self.price > self.tuning.dear() * f64::from(self.widenings - 1).exp2()
            {
                self.widen(radicals);
            }
            let taken = self.worthwhile(radicals);
            if self
                .affordable(&taken)
                .map(|(_, offer)| offer.orders)
                .sum::<f64>()
                >= orders
            {
                break taken;
            }
            self.price *= 1.15;
        };
        // Lanes that would go empty take the next most profitable roots.
        let is_new = |group: &Group| !radicals.holds(group.prime);
        let count = self
            .groups
            .iter()
            .zip(&taken)
            .filter(|&(group, &taken)| taken && is_new(group))
            .count();
        let count = if count == 0 {
            0
        } else {
            count + radicals.overhead()
        };
        let mut spare: Vec<_> = (0..taken.len())
            .filter(|&i| !taken[i])
            .map(|i| (self.profit(i, &taken, 2.0), i))
            .collect();
        spare.sort_by(|a, b| b.0.total_cmp(&a.0));
        spare
            .iter()
            .take(count.next_multiple_of(LANES) - count)
            .for_each(|&(_, i)| taken[i] = true);

        radicals.obtain(
            self.groups
                .iter()
                .zip(&taken)
                .filter(|(_, taken)| **taken)
                .map(|(group, _)| group.prime),
        )?;
        let chosen = self
            .affordable(&taken)
            .map(|(group, offer)| &self.table.groups[group.index].1[offer.index]);
        let (chosen, power): (Vec<_>, _) = (chosen.collect(), power_seconds(self.tuning.bits));
        let elements = radicals.represent(
            &chosen
                .iter()
                .map(|entry| &entry.factors[..])
                .collect::<Vec<_>>(),
        );
        self.tried.extend(
            chosen
                .iter()
                .map(|entry| (entry.d, entry.cost.seconds(power))),
        );
        for (group, _) in self
            .groups
            .iter_mut()
            .zip(&taken)
            .filter(|(_, taken)| **taken)
        {
            group
                .offers
                .retain(|offer| !offer.is_open(&taken, self.price));
        }
        Ok(elements)
    }

    /// The offers that these roots allow at the present price.
    fn affordable<'s>(&'s self, taken: &'s [bool]) -> impl Iterator<Item = (&'s Group, &'s Offer)> {
        let groups = self.groups.iter().zip(taken).filter(|(_, taken)| **taken);
        let offers =
            groups.flat_map(|(group, _)| group.offers.iter().map(move |offer| (group, offer)));
        offers.filter(|(_, offer)| offer.is_open(taken, self.price))
    }

    /// What the root of group i would save, if orders were worth `markup` times the present price.
    fn profit(&self, i: usize, taken: &[bool], markup: f64) -> f64 {
        let price = markup * self.price;
        let open = self.groups[i]
            .offers
            .iter()
            .filter(|offer| offer.is_open(taken, price));
        open.map(|offer| offer.orders * (price - offer.price)).sum()
    }

    /// Which roots are held or repay their cost. The first few repay it through the later ones.
    fn worthwhile(&self, radicals: &Radicals) -> Vec<bool> {
        let first_few = 4 + self.tuning.bits as usize / 300;
        let mut taken = Vec::with_capacity(self.groups.len());
        for (i, group) in self.groups.iter().enumerate() {
            taken.push(
                i < first_few
                    || radicals.holds(group.prime)
                    || self.profit(i, &taken, 1.0) > self.tuning.test_seconds,
            );
        }
        taken
    }

    /// Lists the offers within a reach that doubles each time.
    fn widen(&mut self, radicals: &Radicals) {
        let (size, prime) = self.tuning.reach();
        let (size, prime) = (size << self.widenings, prime << self.widenings);
        self.widenings += 1;
        self.table.cover((size, prime));
        let (tuning, power) = (self.tuning, power_seconds(self.tuning.bits));
        let dilution = tuning.dilution();
        let mut places = vec![None; 2 * prime as usize + 1];
        let slot = |p: i64| (p + prime as i64) as usize;
        self.groups.clear();
        let within = self
            .table
            .groups
            .iter()
            .take_while(|(p, _)| p.unsigned_abs() <= prime);
        for (index, (p, entries)) in within
            .enumerate()
            .filter(|(_, (p, _))| radicals.is_square(*p))
        {
            let entries = entries
                .iter()
                .take_while(|entry| entry.d.unsigned_abs() <= size)
                .enumerate();
            let offers = entries.filter_map(|(index, entry)| {
                let others = entry
                    .factors
                    .iter()
                    .rev()
                    .skip(1)
                    .map(|&p| places[slot(p)])
                    .collect::<Option<_>>()?;
                let orders = f64::from(entry.orders);
                let price =
                    tuning.cornacchia_seconds / orders + entry.cost.seconds(power) / dilution;
                (!self.tried.contains_key(&entry.d)).then_some(Offer {
                    index,
                    others,
                    orders,
                    price,
                })
            });
            let offers = offers.collect();
            places[slot(*p)] = Some(self.groups.len());
            self.groups.push(Group {
                index,
                prime: *p,
                offers,
            });
        }
    }
}

impl Offer {
    fn is_open(&self, taken: &[bool], price: f64) -> bool {
        self.price < price && self.others.iter().all(|&i| taken[i])
    }
}
