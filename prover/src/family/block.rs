//! A run of consecutive candidates that are sieved together.

use std::ops::RangeInclusive;

use rug::Integer;

use super::scope::{Place, SearchScope, Shard};

/// The candidates from `first` to `last`, within a rectangle that has a row for each n and a column for
/// each γ. Its cells are numbered row by row, from the least n and the least γ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub first: Place,
    pub last: Place,
    pub least_gamma: Integer,
    pub width: u32,
}

impl Block {
    /// A set of this many cells takes half a megabyte.
    pub const MAX_CELLS: u32 = 1 << 22;
    /// With `--digits` each row has its own range of γ, so most cells may be empty.
    const CELLS_FOR_A_CANDIDATE: u32 = 32;

    /// The block of at most `most` candidates that begins at `first`, with n at most `top`.
    pub fn new(scope: &SearchScope, first: Place, most: u32, top: u32) -> Self {
        let most = most.clamp(1, Self::MAX_CELLS);
        let most_cells = Self::MAX_CELLS.min(most * Self::CELLS_FOR_A_CANDIDATE);
        let mut block = Self {
            last: first.clone(),
            least_gamma: first.gamma.clone(),
            width: 1,
            first,
        };
        let mut room = most;
        let exponents = scope.exponents_from(Some(block.first.n));
        for (rows, n) in (1_u32..).zip(exponents.take_while(|&n| n <= top)) {
            let (mut start, row_end) = scope.gammas_at(n).into_inner();
            if rows == 1 {
                start.clone_from(&block.first.gamma);
            }
            let end = row_end.min(Integer::from(&start + (room - 1)));
            if end < start {
                continue;
            }
            let least = (&start).min(&block.least_gamma).clone();
            let greatest = Integer::from(&block.least_gamma + (block.width - 1)).max(end.clone());
            let width = (greatest - &least + 1_u32).to_u32();
            let Some(width) = width.filter(|&width| width <= most_cells / rows) else {
                break;
            };
            room -= Integer::from(&end - &start).to_u32_wrapping() + 1;
            (block.last, block.least_gamma, block.width) = (Place { n, gamma: end }, least, width);
            if room == 0 {
                break;
            }
        }
        block
    }

    /// The greatest exponent to put in a block with n. A larger block is cheaper to sieve for each
    /// candidate, but a range's first primes should not wait for the deep sieve that suits its last
    /// candidates. So the range is halved from the top, which leaves the costliest part whole.
    pub fn top_for(scope: &SearchScope, n: u32) -> u32 {
        let mut top = *scope.exponents().end();
        while scope.digits().is_none() && top / 2 >= n + n / 2 {
            top /= 2;
        }
        top
    }

    pub fn exponents(&self) -> RangeInclusive<u32> {
        self.first.n.min(self.last.n)..=self.first.n.max(self.last.n)
    }

    pub fn rows(&self) -> u32 {
        self.first.n.abs_diff(self.last.n) + 1
    }

    pub fn holds(&self, scope: &SearchScope, place: &Place) -> bool {
        scope.compare(&self.first, place).is_le() && scope.compare(place, &self.last).is_le()
    }

    /// The set of the cells that hold a candidate of a shard, as the bits of an integer.
    pub fn candidates(&self, scope: &SearchScope, shard: Shard) -> Integer {
        let mut cells = Integer::new();
        let low_gamma = self.least_gamma.to_u64_wrapping();
        let zero = self.least_gamma.as_neg().to_u32();
        for n in self.exponents().rev() {
            let (mut start, mut end) = scope.gammas_at(n).into_inner();
            if n == self.first.n {
                start.clone_from(&self.first.gamma);
            }
            if n == self.last.n {
                end.clone_from(&self.last.gamma);
            }
            for column in self.column(&start)..self.column(&(end + 1)) {
                let low_gamma = low_gamma.wrapping_add(column.into());
                if Some(column) != zero && shard.holds(n, low_gamma) {
                    cells.set_bit(self.row_start(n) + column, true);
                }
            }
        }
        cells
    }

    /// The candidates in a set of cells from `from` on, in the order of the search.
    pub fn places<'a>(
        &'a self,
        scope: &SearchScope,
        cells: &'a Integer,
        from: &Place,
    ) -> impl Iterator<Item = Place> + use<'a> {
        let (first_n, skipped) = (from.n, self.column(&from.gamma));
        let exponents = scope.exponents_from(Some(first_n));
        let rows = exponents.take_while(|n| self.exponents().contains(n));
        rows.flat_map(move |n| {
            let start = self.row_start(n);
            let columns = if n == first_n { skipped } else { 0 }..self.width;
            let set = columns.filter(move |column| cells.get_bit(start + column));
            set.map(move |column| Place {
                n,
                gamma: Integer::from(&self.least_gamma + column),
            })
        })
    }

    fn row_start(&self, n: u32) -> u32 {
        (n - self.exponents().start()) * self.width
    }

    /// The number of columns whose γ is less than this.
    fn column(&self, gamma: &Integer) -> u32 {
        let column = Integer::from(gamma - &self.least_gamma);
        column.clamp(&0, &self.width).to_u32_wrapping()
    }
}
