//! What Gerbicz and Li's check adds to a search's test.

use std::time::{Duration, Instant};

use ecprove::{Hints, Integer, measure};

use crate::Comparison;
use crate::fermat::{FORMS, candidate};

pub const HEADER: &str = "form\tbits\tkernel\tguarded_s\tunguarded_s\tpercent";
pub const SIZES: [u32; 4] = [5_000, 10_000, 16_000, 40_000];

/// The difference is small, so each trial is as many pairs of tests as fit in this time, and at least one.
const TRIAL: Duration = Duration::from_secs(3);

/// Prints one row for a J_n of this size, and one for this number of no special form.
pub fn rows(comparison: &Comparison, general: Integer) {
    let (bits, (name, formula, norm)) = (general.significant_bits(), FORMS[0]);
    let special = (name, candidate(formula, norm, bits));
    for (form, (n, hints)) in [special, ("general", (general, Hints::default()))] {
        let expected = comparison.baselines[0].powm(&3.into(), &Integer::from(&n - 1), &n);
        let time = |guarded| {
            let (residue, seconds) = measure::search_test(comparison.backend, &n, &hints, guarded);
            assert!(residue == expected);
            seconds
        };
        let (end, mut pairs) = (
            Instant::now() + TRIAL * comparison.trials as u32,
            Vec::new(),
        );
        while pairs.len() < comparison.trials || Instant::now() < end {
            // The two tests take turns to go first.
            let guarded_first = pairs.len() % 2 == 0;
            let (a, b) = (time(guarded_first), time(!guarded_first));
            pairs.push(if guarded_first { [a, b] } else { [b, a] });
        }
        pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
        let [guarded, unguarded] = pairs[pairs.len() / 2];
        let kernel = measure::quickest_kernel(comparison.backend, &n, &hints);
        let percent = 100.0 * (guarded / unguarded - 1.0);
        println!("{form}\t{bits}\t{kernel}\t{guarded:.4e}\t{unguarded:.4e}\t{percent:.2}");
    }
}
