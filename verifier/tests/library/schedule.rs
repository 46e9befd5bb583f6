//! The order of the checks, threads and progress.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};
use std::{thread, time::Duration};

use ecprove_schema::Step;

use super::common;
use crate::walk::{Claim, claims};
use crate::{Certificate, Options, Rejection, cores::in_parallel, verify};

/// The verdict, and each report of progress.
fn watch(certificate: &Certificate, threads: usize) -> (Result<(), Rejection>, Vec<f64>) {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let sink = reports.clone();
    let progress = Arc::new(move |done| sink.lock().unwrap().push(done));
    let options = Options { threads, progress: Some(progress), ..Options::default() };
    (verify(certificate, &options), reports.lock().unwrap().clone())
}

/// A chain of `ecpp` steps with the curve [a, a] in some: 0 fails E3, and 1 fails E4.
fn spoiled(steps: &[usize], a: i32) -> Certificate {
    let mut certificate = common::read("valid/ecpp-100-digits.cbor");
    for place in steps {
        let Step::Ecpp(step) = &mut certificate.steps[place - 1] else { panic!() };
        step.curve = ecprove_schema::Curve::Coefficients([a.into(), a.into()]);
    }
    certificate
}

#[test]
fn a_cheap_fault_in_the_last_step_stops_all_long_work() {
    let last = spoiled(&[], 0).steps.len();
    let (verdict, reports) = watch(&spoiled(&[last], 0), 2);
    assert_eq!(verdict.map_err(|fault| (fault.step, fault.check)), Err((Some(last), "E3")));
    assert!(reports.is_empty());
    for name in
        ["C2-curve-lacks-cm", "C9-lift-left-out", "C10-lift-divides-n", "F4-cube-root-square"]
    {
        assert!(watch(&common::read(&format!("forged/{name}.cbor")), 1).1.is_empty(), "{name}");
    }
}

#[test]
fn the_earliest_fault_is_reported_whatever_the_threads() {
    for threads in [1, 2, 5, usize::MAX] {
        let fault = watch(&spoiled(&[2, 3, 4], 1), threads).0.unwrap_err();
        assert_eq!((fault.step, fault.check), (Some(2), "E4"));
    }
}

#[test]
fn two_threads_check_two_steps_at_once() {
    let (threads, changed) = (Mutex::new(HashSet::new()), Condvar::new());
    let meet = |_: &Claim| {
        let mut threads = threads.lock().unwrap();
        if threads.insert(thread::current().id()) {
            changed.notify_all();
            let minute = Duration::from_secs(60);
            drop(changed.wait_timeout_while(threads, minute, |threads| threads.len() < 2));
        }
        Ok(())
    };
    assert_eq!(in_parallel(claims(&spoiled(&[], 0), u32::MAX).unwrap(), 2, meet), Ok(()));
    assert_eq!(threads.lock().unwrap().len(), 2);
}

/// A proof of so many steps, each about one n of 68 bits.
fn repeated(steps: usize) -> Certificate {
    let mut certificate = common::clause("q is n");
    certificate.steps.splice(..1, vec![certificate.steps[0].clone(); steps - 1]);
    certificate
}

#[test]
fn each_step_is_checked_once() {
    let certificate = repeated(500);
    let walk = claims(&certificate, u32::MAX).unwrap();
    for threads in [1, 3] {
        let seen = Mutex::new(Vec::new());
        let outcome = in_parallel(walk.clone(), threads, |claim| {
            seen.lock().unwrap().push(claim.place);
            Ok(())
        });
        let mut seen = seen.into_inner().unwrap();
        seen.sort();
        assert_eq!((outcome, seen), (Ok(()), Vec::from_iter(1..=500)), "{threads}");
    }
}

#[test]
fn a_later_fault_that_comes_first_does_not_hide_an_earlier_one() {
    let certificate = repeated(20);
    let (later_failed, changed) = (Mutex::new(false), Condvar::new());
    let fault = |step| Rejection { step: Some(step), check: "E3", reason: "" };
    // The first step waits until the second has failed.
    let outcome = in_parallel(claims(&certificate, u32::MAX).unwrap(), 2, |claim| {
        let mut later_failed = later_failed.lock().unwrap();
        *later_failed |= claim.place == 2;
        changed.notify_all();
        let wait = changed.wait_timeout_while(later_failed, Duration::from_secs(60), |it| !*it);
        assert!(!wait.unwrap().1.timed_out());
        Err(fault(claim.place))
    });
    assert_eq!(outcome, Err(fault(1)));
}

#[test]
fn a_fault_stops_the_other_threads() {
    let (certificate, checked) = (repeated(500), AtomicUsize::new(0));
    let fault = Rejection { step: Some(1), check: "E3", reason: "" };
    let outcome = in_parallel(claims(&certificate, u32::MAX).unwrap(), 2, |claim| {
        checked.fetch_add(1, Relaxed);
        thread::sleep(Duration::from_millis(2));
        if claim.place == 1 { Err(fault.clone()) } else { Ok(()) }
    });
    assert!(outcome == Err(fault) && checked.into_inner() < 500);
}

#[test]
fn a_fault_in_any_step_of_a_long_chain_is_found() {
    for place in [1, 2, 250, 500] {
        let mut certificate = repeated(500);
        let Step::Ecpp(step) = &mut certificate.steps[place - 1] else { panic!() };
        step.curve = ecprove_schema::Curve::J(0.into());
        for threads in [1, 3] {
            let fault = watch(&certificate, threads).0.unwrap_err();
            assert_eq!((fault.step, fault.check), (Some(place), "E3"));
        }
    }
}

#[test]
fn one_thread_means_the_callers_own() {
    let caller = thread::current().id();
    let progress = Arc::new(move |_| assert_eq!(thread::current().id(), caller));
    let options = Options { threads: 1, progress: Some(progress), ..Options::default() };
    assert_eq!(verify(&repeated(200), &options), Ok(()));
}

#[test]
fn progress_rises_evenly_to_about_one() {
    let names = [
        "ecpp-100-digits",
        "cm-d68-q157-k3-kummer",
        "cm-d7-three-primes-k3",
        "field-k1-proth",
        "field-k1-factorial",
        "field-k1-then-ecpp",
        "field-k2-mersenne",
        "field-k2-order-above-n",
        "field-k3",
    ];
    for name in names {
        let (verdict, reports) = watch(&common::read(&format!("valid/{name}.cbor")), 1);
        assert_eq!(verdict, Ok(()));
        assert!(reports.is_sorted() && reports[0] > 0.0, "{name}");
        let (late, last) = (reports[reports.len() * 7 / 8], reports[reports.len() - 1]);
        assert!(late < 1.0 && (0.8..=1.0).contains(&last), "{name}: {late}, {last}");
    }
}

#[test]
fn an_exponent_of_minus_one_costs_nothing() {
    // Each of these has one long loop, through the bits of m. A report comes every 16 bits.
    for name in ["field-k2-mersenne", "cm-d7-q2-k2-lambda-minus-one"] {
        let certificate = common::read(&format!("valid/{name}.cbor"));
        let order = match &certificate.steps[0] {
            Step::Cm(step) => &step.order,
            Step::Field(step) => &step.order,
            Step::Ecpp(_) => panic!(),
        };
        let reports = watch(&certificate, 1).1.len() as u64;
        assert!(reports.abs_diff(order[0].1 / 16) <= 1, "{name}: {reports}");
    }
}
