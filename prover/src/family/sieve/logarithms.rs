//! Shanks's baby steps and giant steps, for many targets at once.

use crate::arith::WordField;

/// Solves z·u^row = first + column in a field, for all rows and columns of a rectangle.
///
/// With m baby steps and row = a·m + j, that is z·u^j = (first + column)·u^(−m·a). The tables are kept
/// from one prime to the next.
pub struct Logarithms {
    rows: u32,
    width: usize,
    babies: Vec<u64>,
    giants: Vec<u64>,
    /// For each hash, the last baby step with it; and for each baby step, the one before with its hash.
    /// Neither is ever cleared: an entry is stale if the step that it names has another hash.
    last: Vec<u16>,
    earlier: Vec<u16>,
}

impl Logarithms {
    /// The hash table has at least this many slots for each baby step, so few giant steps meet one.
    const SLOTS_FOR_A_STEP: usize = 64;

    /// The numbers of baby steps and of giant steps.
    pub fn steps(rows: u32, width: u32) -> [u32; 2] {
        let babies = (rows * width).isqrt().min(rows);
        [babies, rows.div_ceil(babies) * width]
    }

    pub fn new(rows: u32, width: u32) -> Self {
        let [babies, giants] = Self::steps(rows, width).map(|count| count as usize);
        Self {
            rows,
            width: width as usize,
            babies: vec![0; babies],
            giants: vec![0; giants],
            last: vec![0; (babies * Self::SLOTS_FOR_A_STEP).next_power_of_two()],
            earlier: vec![0; babies],
        }
    }

    /// The number m of baby steps.
    pub fn baby_steps(&self) -> u64 {
        self.babies.len() as u64
    }

    /// Calls `found` with each solution. `z` and `first` are ordinary residues. `u` and `giant`,
    /// which is u^(−m), are in Montgomery form.
    pub fn solve(
        &mut self,
        field: WordField,
        [z, first]: [u64; 2],
        [u, giant]: [u64; 2],
        found: &mut impl FnMut(u32, u32),
    ) {
        let (babies, last, earlier) = (
            &mut self.babies[..],
            &mut self.last[..],
            &mut self.earlier[..],
        );
        babies[0] = z;
        extend_geometrically(field, babies, 1, u);
        let mut target = first;
        for seed in &mut self.giants[..self.width] {
            (*seed, target) = (target, field.add(target, 1));
        }
        extend_geometrically(field, &mut self.giants, self.width, giant);

        let mask = last.len() - 1;
        let hash = |x: u64| x as usize & mask;
        for (j, (&baby, earlier)) in babies.iter().zip(&mut *earlier).enumerate() {
            *earlier = std::mem::replace(&mut last[hash(baby)], j as u16);
        }
        let mut start = 0;
        while let Some(skipped) = first_with_a_hash(&self.giants[start..], babies, last) {
            let (i, giant) = (start + skipped, self.giants[start + skipped]);
            // If u has a small order, several baby steps are equal.
            let before = |&j: &usize| Some(usize::from(earlier[j])).filter(|&next| next < j);
            let chain = std::iter::successors(Some(usize::from(last[hash(giant)])), before);
            for j in chain.take_while(|&j| hash(babies[j]) == hash(giant)) {
                let row = || (i / self.width * babies.len() + j) as u32;
                if babies[j] == giant && row() < self.rows {
                    found(row(), (i % self.width) as u32);
                }
            }
            start = i + 1;
        }
    }
}

/// The first of the giant steps whose hash some baby step has. It is not inlined, so that its loop
/// stays in registers.
#[inline(never)]
fn first_with_a_hash(giants: &[u64], babies: &[u64], last: &[u16]) -> Option<usize> {
    let mask = last.len() - 1;
    let is_met = |&giant: &u64| {
        let baby = babies[usize::from(last[giant as usize & mask])];
        (baby ^ giant) as usize & mask == 0
    };
    giants.iter().position(is_met)
}

/// Sets `values[i]` to `values[i − seeds]` times `ratio`, for each i ≥ `seeds`. It doubles the
/// finished part each time, so that the products are independent and can be pipelined.
#[inline]
fn extend_geometrically(field: WordField, values: &mut [u64], mut seeds: usize, mut ratio: u64) {
    while seeds < values.len() {
        let (done, rest) = values.split_at_mut(seeds);
        for (new, &old) in rest.iter_mut().zip(&*done) {
            *new = field.mul(old, ratio);
        }
        (seeds, ratio) = (2 * seeds, field.mul(ratio, ratio));
    }
}
