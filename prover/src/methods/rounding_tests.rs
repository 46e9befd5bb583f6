//! Long numbers: their special forms, the order of their tests, and faults in rounded products.

use std::io::Write;
use std::sync::{Arc, Mutex};

use super::attempt::{Attempt, Outcome, Task};
use super::plan::Plan;
use super::proof::prove_on;
use super::{cm, special_forms};
use crate::arith::floating::faults::with_faults;
use crate::arith::tests::backends;
use crate::arith::{Modulus, Setting, SpecialForm};
use crate::jobs::{Job, Pool};
use crate::{
    Backend, Certificate, Error, Event, Evidence, Hints, Method, Options, checking, evaluate, prove,
};

const J_PRIME: &str = "norm(1+2*((1+sqrt(-7))/2)^7729)";

/// The norms of ι, γ and b, the exponent and the divisor.
fn outline(form: Option<SpecialForm>) -> Option<[u32; 5]> {
    let form = form?;
    let norm = |x| match form.lattice.is_rational() {
        true => form.lattice.size(x) as u32,
        false => form.lattice.norm_of(x).to_u32().unwrap(),
    };
    Some([
        norm(&form.iota),
        norm(&form.gamma),
        norm(&form.offset),
        form.exponent,
        form.divisor,
    ])
}

#[test]
fn a_formula_gives_its_form_and_so_do_the_digits_of_most() {
    for (formula, expected, from_digits) in [
        ("3*2^5000+1", [2, 3, 1, 5000, 1], true),
        ("12*4^2500-77", [2, 3, 77, 5002, 1], true),
        ("(2^5003+1)/3", [2, 1, 1, 5003, 3], true),
        ("(10^1031-1)/9", [10, 1, 1, 1031, 9], true),
        ("5*18^1000-1", [18, 5, 1, 1000, 1], true),
        ("4*7^2000+15", [7, 4, 15, 2000, 1], false),
        ("(157^601-1)/156", [157, 1, 1, 601, 156], false),
        ("1000003^256+2", [1_000_003, 1, 2, 256, 1], false),
        (J_PRIME, [2, 2, 1, 7730, 1], false),
        (
            "norm(1-4*((1-sqrt(-15))/2)^3585)",
            [4, 4, 1, 3586, 1],
            false,
        ),
        (
            "norm(6*(2+3*sqrt(-17))^500+14+sqrt(-17))",
            [157, 36, 213, 500, 1],
            false,
        ),
        ("norm(8*(1+sqrt(-5))^1500-1)", [6, 64, 1, 1500, 1], false),
    ] {
        let (n, hints) = evaluate(formula).unwrap();
        assert_eq!(
            outline(special_forms::from_hints(&n, &hints)),
            Some(expected),
            "{formula}"
        );
        let bare = outline(special_forms::from_hints(&n, &Hints::default()));
        assert_eq!(bare, from_digits.then_some(expected), "{formula}");
    }
    for formula in [
        "3^4000+2^100",
        "2^4000*3^20+1",
        "872!+1",
        "norm((2+I)^2000+2^40)",
    ] {
        let (n, hints) = evaluate(formula).unwrap();
        assert_eq!(special_forms::from_hints(&n, &hints), None, "{formula}");
    }
}

#[test]
fn a_structure_gives_its_form() {
    for (formula, base) in [
        (J_PRIME, 2),
        ("norm(1-4*((1+sqrt(-15))/2)^3585)", 4),
        ("norm(I+8*(2+I)^2000)", 5),
        ("norm(8*(1+sqrt(-5))^1500-1)", 6),
    ] {
        let (n, hints) = evaluate(formula).unwrap();
        let psi = cm::element(&hints.elements[0], &n).unwrap();
        let plan = Plan::Cm(cm::Structure {
            psi,
            k: 1,
            order: Vec::new(),
        });
        assert_eq!(
            outline(special_forms::from_plan(&n, &plan)).map(|it| it[0]),
            Some(base),
            "{formula}"
        );
    }
}

/// The outcome, the stages in turn, and the warnings.
fn watched(
    formula: &str,
    change: impl Fn(&mut Options),
) -> (Result<Certificate, Error>, Vec<&'static str>, Vec<String>) {
    let seen = Arc::new(Mutex::new((Vec::new(), Vec::new())));
    let ((n, hints), sink) = (evaluate(formula).unwrap(), Arc::clone(&seen));
    let observer = Arc::new(move |event: &Event| match event {
        Event::Progress {
            stage,
            fraction: 0.0,
            ..
        } => sink.lock().unwrap().0.push(*stage),
        Event::Warning(text) => sink.lock().unwrap().1.push(text.clone()),
        _ => {}
    });
    let mut options = Options {
        hints,
        observer: Some(observer),
        threads: 1,
        ..Options::default()
    };
    change(&mut options);
    let pool = if options.threads == 1 {
        Pool::inline()
    } else {
        Pool::threads(options.threads)
    };
    let outcome = prove_on(&pool, &n, &options);
    let (stages, warnings) = seen.lock().unwrap().clone();
    (outcome, stages, warnings)
}

fn tests_in(stages: &[&str]) -> usize {
    stages.iter().filter(|&&stage| stage == "testing").count()
}

#[test]
fn long_certificates_are_the_same_on_every_back_end_and_on_one_core_or_two() {
    for formula in [
        J_PRIME,
        "norm(1-4*((1+sqrt(-15))/2)^3585)",
        "2^9689-1",
        "2*3^4217+1",
    ] {
        let expected = watched(formula, |options| options.backend = Backend::Gmp).0;
        let certificate = expected
            .as_ref()
            .unwrap_or_else(|error| panic!("{formula}: {error}"));
        assert_eq!(ecverify::verify(certificate, &Default::default()), Ok(()));
        for (backend, threads) in backends()
            .chain([Backend::Auto])
            .flat_map(|it| [(it, 1), (it, 2)])
        {
            let (outcome, stages, warnings) =
                watched(formula, |it| (it.backend, it.threads) = (backend, threads));
            assert!(
                outcome == expected && warnings.is_empty(),
                "{formula} {backend:?} {threads}"
            );
            assert_eq!(tests_in(&stages), 1, "the Lucas test is spared");
        }
    }
}

#[test]
fn digits_alone_give_the_formulas_certificate() {
    let from_digits = watched(J_PRIME, |options| options.hints = Hints::default()).0;
    assert!(from_digits.is_ok() && from_digits == watched(J_PRIME, |_| ()).0);
}

#[test]
fn a_long_composite_is_refused_alike_on_one_core_or_two() {
    for (formula, base) in [
        ("2^4507-1", 3),
        ("2^8192+1", 3),
        ("(2^6297-1)/(2^2099-1)/7", 3),
        ("norm((1+I)^4201-1)", 3),
        ("3*2^5012+1", 2),
        ("norm(1+2*((1+sqrt(-7))/2)^4207)", 2),
    ] {
        for (threads, backend) in [(1, Backend::Gmp), (2, Backend::Gmp), (2, Backend::Auto)] {
            let outcome = watched(formula, |it| (it.threads, it.backend) = (threads, backend)).0;
            assert_eq!(
                outcome,
                Err(Error::NotPrime(Evidence::Witness(base))),
                "{formula}"
            );
        }
    }
}

/// Primes p for which p(2p − 1) passes the strong test to base 2. The first gives it a `field` plan.
const PSEUDOPRIME_FACTORS: [&str; 2] = ["2061915*2^2040+1", "2^2050+4*787808+1"];

#[test]
fn a_long_strong_pseudoprime_gets_its_lucas_test_by_any_method() {
    for p in PSEUDOPRIME_FACTORS {
        let n = evaluate(&format!("({p})*(2*({p})-1)")).unwrap().0;
        let methods = [Method::Auto, Method::Cm, Method::Field, Method::Ecpp];
        for (method, threads) in methods.into_iter().zip([2, 1, 2, 1]) {
            let options = Options {
                method,
                threads,
                ..Options::default()
            };
            let outcome = prove(&n, &options);
            assert!(
                matches!(outcome, Err(Error::NotPrime(Evidence::LucasWitness(_)))),
                "{p} {method:?}: {:?}",
                outcome.err()
            );
        }
    }
}

#[test]
fn one_number_among_many_gets_the_first_tests_of_its_proof() {
    let deferred = |formula: &str| {
        let (n, hints) = evaluate(formula).unwrap();
        let options = Options {
            hints,
            ..Options::default()
        };
        let task = Task {
            n,
            options,
            found: false,
        };
        match (Attempt {
            task,
            earlier: None,
            defer: true,
        })
        .run()
        {
            Outcome::Deferred(_) => None,
            Outcome::Settled(outcome) => outcome.err(),
            Outcome::Kept(_) => panic!("there was no earlier certificate"),
        }
    };
    assert_eq!(
        deferred("2^4507-1"),
        Some(Error::NotPrime(Evidence::Witness(3)))
    );
    let p = PSEUDOPRIME_FACTORS[0];
    assert_eq!(deferred(&format!("({p})*(2*({p})-1)")), None);
}

/// A prime so long that the floating-point kernel is chosen with any instruction set.
const ROUNDED: &str = "2^11213-1";

fn rounds() -> bool {
    let n = evaluate(ROUNDED).unwrap().0;
    let rounds = !Modulus::quickest(Backend::Auto, Setting::new(&n, None)).is_exact();
    if !rounds {
        // The test harness would hide what `eprintln!` writes.
        let reason = "this build has exact kernels for so short a number";
        writeln!(std::io::stderr(), "\n*** SKIPPED: {reason} ***").unwrap();
    }
    rounds
}

#[test]
fn a_value_that_is_corrupted_at_any_stage_changes_no_certificate() {
    if !rounds() {
        return;
    }
    let run = |at: &[usize]| with_faults(at, || watched(ROUNDED, |_| ()));
    let ((expected, ..), count) = run(&[]);
    assert!(expected.is_ok());
    // A fault in the strong test is mended by that test's own check. One in the build makes the
    // build run again. One in the step's check makes the check run again in exact arithmetic. The
    // last two also bring on the Lucas test.
    for (at, tests, rebuilds) in [(5_000, 1, 0), (20_000, 2, 1), (count - 2_000, 2, 0)] {
        let ((outcome, stages, warnings), _) = run(&[at]);
        assert!(outcome == expected, "{at}");
        assert_eq!(
            (tests_in(&stages), warnings.len()),
            (tests, rebuilds),
            "{at}: {stages:?}"
        );
    }
}

#[test]
fn another_persons_certificate_meets_no_rounded_product() {
    let certificate = watched(ROUNDED, |_| ()).0.unwrap();
    let mut options = ecverify::Options::default();
    options.threads = 1;
    let verify = || checking::verify(&certificate, Backend::Auto, &options);
    assert_eq!(with_faults(&[], verify), (Ok(()), 0));
    let on_gmp = || {
        watched(ROUNDED, |options| options.backend = Backend::Gmp)
            .0
            .is_ok()
    };
    assert_eq!(with_faults(&[], on_gmp), (true, 0));
}

#[test]
fn on_gmp_the_test_of_a_long_base_meets_no_rounded_product() {
    // Its base has the prime norm 824^1024 + 1.
    let (n, hints) = evaluate("norm(2*(824^512+I)^2+1)").unwrap();
    let pi = cm::element(&hints.elements[0], &n).unwrap();
    let scope = cm::Scope::within(n.significant_bits(), 0.0);
    let find = || cm::Structure::find(&pi, Default::default(), &scope, Backend::Gmp);
    let (structure, rounded) = with_faults(&[], find);
    assert_eq!(
        (structure.unwrap().order[0].0.significant_bits(), rounded),
        (9_919, 0)
    );
}
