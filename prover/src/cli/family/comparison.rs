//! The rows that a table of residues had before this run, and how they compare with the search's tests.

use std::collections::HashMap;

use crate::describe::counted;
use crate::family::{Differences, Place, RowKey, Search, SearchScope};

/// A table is taken to be of another family if none of this many rows, its shortest, has the right
/// residue.
const SAMPLE_ROWS: usize = 3;
/// A test of this length is quick enough to repeat on every run, with no saved state.
const MAX_SAMPLE_BITS: f64 = 131_072.0;
/// Another family's number could have a smaller residue by chance.
const MIN_SAMPLE_RESIDUE: u64 = 1 << 16;

/// A row that is not what the search's test gave.
pub struct Difference {
    pub key: RowKey,
    pub tested: u64,
    pub listed: u64,
}

/// How a test compares with the table.
pub enum Row {
    Missing,
    Agrees,
    Differs(Difference),
}

pub struct Comparison {
    /// The rows of candidates that this run has yet to test. Merged tables may have two rows for
    /// one candidate.
    ahead: HashMap<RowKey, Vec<u64>>,
    /// The rows that are retested to identify the family, shortest first.
    sample: Vec<(Place, u64)>,
    pub differences: Differences,
    /// Whether there is a row from before this run's first candidate.
    pub has_earlier_rows: bool,
    agreed: u64,
    /// The number of rows that differed. Those of earlier runs count too, until they are corrected.
    pub differed: u64,
    added: u64,
}

impl Comparison {
    pub fn new(differences: Differences) -> Self {
        Self {
            ahead: HashMap::new(),
            sample: Vec::new(),
            differences,
            has_earlier_rows: false,
            agreed: 0,
            differed: 0,
            added: 0,
        }
    }

    /// Takes a row of the table, for a search that is `done` so far. An earlier run may have found it
    /// to differ.
    pub fn include(
        &mut self,
        (scope, done): (&SearchScope, Option<&Place>),
        key: RowKey,
        listed: u64,
    ) -> Option<Difference> {
        // An irrational γ is the search's only one, and its `Place` has γ = 1.
        let place = Place {
            n: key.1,
            gamma: key.0.parse().unwrap_or(1.into()),
        };
        let is_member = place.n > 0 && place.gamma != 0;
        if is_member && scope.gamma(&place.gamma).to_string() == key.0 {
            self.offer_to_sample(scope, &place, listed);
        }
        if done.is_none_or(|done| scope.compare(&place, done).is_gt()) {
            if scope.exponents().contains(&key.1) {
                self.ahead.entry(key).or_default().push(listed);
            }
            return None;
        }
        self.has_earlier_rows = true;
        let tested = self.differences.residue(&key);
        let tested = tested.filter(|&tested| tested != listed)?;
        self.differed += 1;
        Some(Difference {
            key,
            tested,
            listed,
        })
    }

    fn offer_to_sample(&mut self, scope: &SearchScope, place: &Place, listed: u64) {
        let bits = scope.bits(place);
        if listed >= MIN_SAMPLE_RESIDUE && bits <= MAX_SAMPLE_BITS {
            let is_shorter = |(other, _): &(Place, u64)| scope.bits(other) <= bits;
            let index = self.sample.partition_point(is_shorter);
            self.sample.insert(index, (place.clone(), listed));
            self.sample.truncate(SAMPLE_ROWS);
        }
    }

    /// Tests the sample again, since a table does not name its family.
    pub fn is_of_another_family(&self, search: &Search) -> bool {
        let differs = |(place, listed): &(Place, u64)| search.residue(place) != Some(*listed);
        !self.sample.is_empty() && self.sample.iter().all(differs)
    }

    pub fn compare(&mut self, key: &RowKey, tested: u64) -> Row {
        let Some(rows) = self.ahead.remove(key) else {
            self.added += 1;
            return Row::Missing;
        };
        let Some(listed) = rows.into_iter().find(|&listed| listed != tested) else {
            self.agreed += 1;
            return Row::Agrees;
        };
        self.differed += 1;
        self.differences.insert(key.clone(), tested);
        Row::Differs(Difference {
            key: key.clone(),
            tested,
            listed,
        })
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
