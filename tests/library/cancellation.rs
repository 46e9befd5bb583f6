//! Each call here would take minutes. The benchmark measures how soon one stops.

use std::fs;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use ecprove::{
    Backend, Certificate, Checkpoint, ConvertError, Error, Event, Family, Gamma, Hints, Options,
    Verification, VerifyError, convert, evaluate, evaluate_with, prove, prove_many, search, verify,
};
use ecprove_tests::project;

use crate::{J, long_classical_tests, number};

/// What `call` gives when another thread cancels it a little after its start.
fn cancelled<T>(call: impl FnOnce(&mut Options) -> T) -> T {
    let mut options = Options::default();
    options.threads = 2;
    let cancellation = options.cancellation.clone();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(400));
        cancellation.cancel();
    });
    call(&mut options)
}

/// Options that are cancelled by the first report for which `is_enough` holds.
fn until(is_enough: impl Fn(&str, u64, f64) -> bool + Send + Sync + 'static) -> Options {
    let mut options = Options::default();
    let cancellation = options.cancellation.clone();
    options.observer = Some(Arc::new(move |event| {
        if let Event::Progress {
            stage,
            digits_left,
            fraction,
            ..
        } = event
            && is_enough(stage, *digits_left, *fraction)
        {
            cancellation.cancel();
        }
    }));
    options
}

#[test]
fn each_method_stops_on_each_arithmetic() {
    let long = format!("norm(1+2*({J})^342647)");
    for formula in ["10^3000+1027", &long, "2^756839-1"] {
        for backend in [Backend::Auto, Backend::Gmp] {
            let (n, hints) = evaluate(formula).unwrap();
            let outcome = cancelled(|options| {
                (options.hints, options.backend) = (hints, backend);
                prove(&n, options)
            });
            assert_eq!(outcome, Err(Error::Cancelled), "{formula}");
        }
    }
}

#[test]
fn a_formula_a_list_and_a_search_stop() {
    let outcome = cancelled(|options| evaluate_with("nextprime(10^30000)", options));
    assert_eq!(outcome, Err(Error::Cancelled));

    let numbers = std::iter::repeat((number("10^1000+453"), Hints::default()));
    let outcome = cancelled(|options| {
        prove_many(numbers, options, |_, outcome| {
            outcome.unwrap();
            ControlFlow::Continue(())
        })
    });
    assert_eq!(outcome, Err(Error::Cancelled));

    let mut family = Family::new(J);
    family.n = Some(100_000..=1_000_000);
    family.gamma = Some(Gamma::Formula("2".into()));
    let outcome = cancelled(|options| search(&family, options, |_| ControlFlow::Continue(())));
    assert_eq!(outcome, Err(Error::Cancelled));
}

#[test]
fn a_cancelled_check_gives_no_verdict() {
    let file = fs::read(project("examples/J_342647.cbor")).unwrap();
    for fast in [false, true] {
        let mut verification = Verification::default();
        verification.fast = fast;
        let outcome = cancelled(|options| verify(&file, &verification, options));
        assert_eq!(outcome.unwrap_err(), VerifyError::Prover(Error::Cancelled));
    }
    let outcome = cancelled(|options| convert(&file, options));
    assert_eq!(outcome.unwrap_err(), ConvertError::Prover(Error::Cancelled));
}

#[test]
fn the_conversion_of_a_long_classical_test_stops() {
    for file in long_classical_tests() {
        let outcome = cancelled(|options| convert(file.as_bytes(), options));
        assert_eq!(outcome.unwrap_err(), ConvertError::Prover(Error::Cancelled));
    }
}

#[test]
fn a_check_of_many_steps_is_cancelled_on_all_its_threads() {
    let file = prove(&number("nextprime(10^200)"), &Options::default()).unwrap();
    for fast in [false, true] {
        let mut verification = Verification::default();
        verification.fast = fast;
        let mut options = until(|_, _, fraction| fraction > 0.3);
        options.threads = 3;
        let outcome = verify(&file.to_cbor(), &verification, &options);
        assert_eq!(outcome.unwrap_err(), VerifyError::Prover(Error::Cancelled));
    }
}

#[test]
fn a_proof_that_is_cancelled_again_and_again_resumes_to_the_same_certificate() {
    let (n, home) = (number("nextprime(10^400)"), tempfile::tempdir().unwrap());
    let checkpoint = Checkpoint::In(home.path().into());
    let mut files = 0;
    for least in [380, 300, 200] {
        let mut options = until(move |_, digits, _| digits < least);
        options.checkpoint = checkpoint.clone();
        assert_eq!(prove(&n, &options), Err(Error::Cancelled));
        let before = std::mem::replace(&mut files, fs::read_dir(home.path()).unwrap().count());
        assert!(files > before);
    }
    let (mut options, events) = (Options::default(), Arc::new(Mutex::new(Vec::new())));
    let heard = Arc::clone(&events);
    options.observer = Some(Arc::new(move |it| heard.lock().unwrap().push(it.clone())));
    options.checkpoint = checkpoint;
    let resumed: Certificate = prove(&n, &options).unwrap();
    assert_eq!(
        events.lock().unwrap()[0],
        Event::Resumed(home.path().into())
    );
    assert_eq!(Ok(resumed), prove(&n, &Options::default()));
}

#[test]
fn a_cancelled_search_saves_its_progress_and_resumes_to_the_same_primes() {
    let (mut family, home) = (Family::new(J), tempfile::tempdir().unwrap());
    family.gamma = Some(Gamma::Range(1.into()..=4.into()));
    family.n = Some(2..=900);
    let run = |options: &Options| {
        let mut primes = Vec::new();
        let outcome = search(&family, options, |found| {
            primes.push(found.certificate.n);
            ControlFlow::Continue(())
        });
        outcome.map(|()| primes)
    };
    let mut options = until(|stage, _, fraction| stage == "searching" && fraction > 0.1);
    options.checkpoint = Checkpoint::In(home.path().into());
    assert_eq!(run(&options), Err(Error::Cancelled));
    let mut files = fs::read_dir(home.path())
        .unwrap()
        .map(|it| it.unwrap().path());
    let progress = files.find(|path| path.extension().unwrap() == "progress");
    assert!(
        fs::read_to_string(progress.unwrap())
            .unwrap()
            .contains("\ndone ")
    );

    let mut resumed = Options::default();
    resumed.checkpoint = options.checkpoint;
    assert_eq!(run(&resumed).unwrap(), run(&Options::default()).unwrap());
}

#[test]
fn a_cancellation_stops_only_its_own_calls() {
    let (stopped, n) = (Options::default(), number("10^100+267"));
    stopped.cancellation.cancel();
    assert_eq!(prove(&97.into(), &stopped), Err(Error::Cancelled));
    assert_eq!(prove(&n, &Options::default()).unwrap().n, n);
}
