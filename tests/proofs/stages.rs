//! The stage that a proof names is the one that it is in.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};

use ecprove::{Event, Integer, Method};

use super::options;

const FINDING: &str = "finding the chain";
const FACTORING: &str = "factoring N - 1 and N + 1";

#[test]
fn each_search_that_follows_a_long_test_has_its_own_name() {
    // A prime without structure, so long that its Lucas test comes in the middle of the search.
    let n = (Integer::from(1) << 4096) + 1761;
    let (mut options, seen) = (options(Method::Auto), Arc::new(Mutex::new(Vec::new())));
    let shared = Arc::clone(&seen);
    (options.threads, options.verify) = (1, true);
    options.observer = Some(Arc::new(move |event| {
        let Event::Progress { stage, .. } = event else {
            return;
        };
        let mut stages = shared.lock().unwrap();
        stages.push(*stage);
        stages.dedup();
        if stages.iter().filter(|&&stage| stage == FINDING).count() == 2 {
            // The rest of the proof is long, and shows nothing more.
            drop(stages);
            panic::resume_unwind(Box::new(()));
        }
    }));
    panic::catch_unwind(AssertUnwindSafe(|| ecprove::prove(&n, &options))).unwrap_err();
    let scanning = "looking for a cm step";
    assert_eq!(
        *seen.lock().unwrap(),
        [
            "testing", FINDING, FACTORING, scanning, "testing", FACTORING, FINDING
        ]
    );
}
