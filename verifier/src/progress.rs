//! Estimates the share of the work that is done. No verdict depends on it.

use std::sync::{Mutex, atomic::AtomicU32, atomic::Ordering::Relaxed};

use ecprove_schema::Step;

use crate::{Claim, Options, cm, order, order::Factors, ranges::bits};

/// The `tick` of one claim's long loops. It adds to what is `done`, of the `total` for all claims.
pub fn ticker(claim: &Claim, done: &Mutex<f64>, total: f64, options: &Options) -> impl Fn() + Sync {
    let (ticks, (expected, work)) = (AtomicU32::new(0), estimate(claim));
    move || {
        if let (15, Some(report)) = (ticks.fetch_add(1, Relaxed) % 16, &options.progress) {
            let mut done = done.lock().unwrap();
            *done += 16.0 * work / expected;
            report(f64::min(*done / total, 1.0));
        }
    }
}

/// About how many ticks a step takes, and their relative time in all.
pub fn estimate(Claim { n, step, .. }: &Claim) -> (f64, f64) {
    let size = |number: &_| bits(number) as f64;
    let tree = |order: &Factors| size(&order::product(order)) * (2.0 * order.len() as f64).log2();
    let c8 = |step| cm::c8_scalar(step).as_ref().map_or(0.0, size);
    let f3 = |order| size(&order::least(n, &order::product(order)));
    // F2 raises to the power q for its least q alone.
    let f2 = |order: &Factors| tree(order) - order[1..].iter().map(|(q, _)| size(q)).sum::<f64>();
    let (ticks, k, products) = match step {
        Step::Cm(step) => (tree(&step.order) + c8(step), step.ring.f.len(), 9.0),
        Step::Field(step) => (f2(&step.order) + f3(&step.order), step.ring.f.len(), 1.0),
        Step::Ecpp(_) => (size(n), 1, 9.0),
    };
    (ticks, ticks * products * (k as f64 * size(n)).powf(1.6))
}
