//! The rows that a table of residues had before this run, and how they compare with its tests.

use std::collections::HashMap;

use crate::describe::counted;
use crate::family::{Place, Search, SearchScope};

/// A table is of another family if none of this many rows, its shortest, has the right residue.
const SAMPLE_ROWS: usize = 3;
/// A test of this length is quick enough to repeat on every run.
const QUICK_BITS: f64 = 32_768.0;

/// A candidate's γ as it is written, and its n.
pub type Key = (String, u32);

#[derive(Default)]
pub struct Comparison {
    /// The rows of candidates that this run may test, and has not.
    ahead: HashMap<Key, u64>,
    /// The shortest composites, from the shortest up.
    sample: Vec<(Place, u64)>,
    /// Whether there is a row from before this run's first candidate.
    pub has_earlier_rows: bool,
    agreed: u64,
    pub differed: u64,
    added: u64,
}

impl Comparison {
    /// Takes a row of the table, for a search that is `done` so far.
    pub fn include(&mut self, scope: &SearchScope, done: Option<&Place>, key: Key, res64: u64) {
        // An irrational γ has the place 1.
        let place = Place {
            n: key.1,
            gamma: key.0.parse().unwrap_or(1.into()),
        };
        let is_member = place.n > 0 && place.gamma != 0;
        if res64 != 1 && is_member && scope.gamma(&place.gamma).to_string() == key.0 {
            let bits = scope.bits(&place);
            let is_shorter = |(other, _): &(Place, u64)| scope.bits(other) <= bits;
            let index = self.sample.partition_point(is_shorter);
            self.sample.insert(index, (place.clone(), res64));
            self.sample.truncate(SAMPLE_ROWS);
        }
        if done.is_some_and(|done| scope.compare(&place, done).is_le()) {
            self.has_earlier_rows = true;
        } else if scope.exponents().contains(&key.1) {
            self.ahead.insert(key, res64);
        }
    }

    /// Tests the sample again, since a table does not name its family. A search that is new spends a few
    /// of its own tests' time on that, and one that resumes spends next to none.
    pub fn is_of_another_family(&self, scope: &SearchScope, search: &Search, is_new: bool) -> bool {
        let first = scope.after(None).filter(|_| is_new);
        let most_bits = first.map_or(0.0, |first| 2.0 * scope.bits(&first));
        let is_affordable = |row: &&(Place, u64)| scope.bits(&row.0) <= most_bits.max(QUICK_BITS);
        let mut rows = self.sample.iter().filter(is_affordable).peekable();
        rows.peek().is_some() && rows.all(|(place, res64)| search.residue(place) != Some(*res64))
    }

    /// Counts a test, and gives the residue in its row if it has one.
    pub fn compare(&mut self, key: &Key, res64: u64) -> Option<u64> {
        let earlier = self.ahead.remove(key);
        *match earlier {
            None => &mut self.added,
            Some(earlier) if earlier == res64 => &mut self.agreed,
            Some(_) => &mut self.differed,
        } += 1;
        earlier
    }

    /// The counts in words, unless there was nothing to compare.
    pub fn summary(&self) -> Option<String> {
        let (agreed, differed, added) = (counted(self.agreed, "row"), self.differed, self.added);
        let untested = self.ahead.len() as u64;
        (self.agreed + differed + untested > 0).then(|| {
            format!(
                "{agreed} agreed, {differed} differed, {untested} not tested again, {added} added"
            )
        })
    }
}
