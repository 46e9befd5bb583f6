//! Lists, searches and the kinds of failure.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use ecprove::{
    Backend, Checkpoint, Error, ErrorKind, Event, ExportFormat, Family, Gamma, Hints, Method,
    Options, Verification, VerifyError, convert, evaluate, export, prove, prove_many, search,
    verify,
};
use ecprove_tests::{gp, program};

use crate::{J, long_classical_tests, number};

#[test]
fn a_list_without_an_end_is_drawn_until_the_caller_breaks() {
    let start = number("10^30");
    let numbers = (0..).map(|i| (start.clone() + i, Hints::default()));
    let mut primes = Vec::new();
    let outcome = prove_many(numbers, &Options::default(), |n, outcome| {
        match outcome {
            Ok(certificate) => primes.push(certificate.n.to_string()),
            Err(error) => assert_eq!(error.kind(), ErrorKind::NotPrime, "{n}"),
        }
        match primes.len() {
            5 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    });
    assert_eq!(outcome, Ok(()));
    let expected = gp("p = 10^30; for(i = 1, 5, print(p = nextprime(p + 1)))");
    assert_eq!(primes.join("\n"), expected);
}

#[test]
fn a_certificate_that_cannot_be_saved_still_reaches_the_caller() {
    let (home, warnings) = (tempfile::tempdir().unwrap(), Arc::new(Mutex::new(0)));
    let (mut options, heard) = (Options::default(), Arc::clone(&warnings));
    options.checkpoint = Checkpoint::In(home.path().into());
    options.observer = Some(Arc::new(move |event| {
        *heard.lock().unwrap() += u32::from(matches!(event, Event::Warning(_)));
    }));
    options.threads = 1;
    let numbers = [97, 101].map(|n| (n.into(), Hints::default()));
    let mut proved = Vec::new();
    let outcome = prove_many(numbers, &options, |_, outcome| {
        proved.push(outcome.unwrap().n);
        let _ = std::fs::remove_dir_all(home.path());
        ControlFlow::Continue(())
    });
    assert_eq!((outcome, *warnings.lock().unwrap()), (Ok(()), 1));
    assert_eq!(proved, [97, 101]);
}

#[test]
fn a_search_gives_nothing_after_its_caller_breaks() {
    let (mut family, mut exponents) = (Family::new(J), Vec::new());
    (family.gamma, family.n) = (Some(Gamma::Formula("2".into())), Some(20..=100_000));
    family.sieve_to = Some(100);
    let outcome = search(&family, &Options::default(), |found| {
        assert_eq!(number(&found.expression), found.certificate.n);
        exponents.push(found.exponent);
        ControlFlow::Break(())
    });
    assert_eq!((outcome, exponents), (Ok(()), vec![28]));
}

#[test]
fn a_family_that_is_out_of_range_names_its_field() {
    type Change = fn(&mut Family);
    let changes: [(&str, ErrorKind, Change); 9] = [
        ("iota", ErrorKind::BadInput, |it| it.iota = "5".into()),
        ("k", ErrorKind::BadInput, |it| it.k = 0),
        ("n", ErrorKind::BadInput, |it| it.n = Some(0..=5)),
        ("n", ErrorKind::Limit, |it| it.n = Some(1..=u32::MAX)),
        ("gamma", ErrorKind::BadInput, |it| {
            it.gamma = Some(Gamma::Range(2.into()..=1.into()));
        }),
        ("digits", ErrorKind::BadInput, |it| it.digits = Some(0)),
        ("count", ErrorKind::BadInput, |it| it.count = Some(0)),
        ("shard", ErrorKind::BadInput, |it| it.shard = (1, 0)),
        ("sieve_to", ErrorKind::BadInput, |it| it.sieve_to = Some(2)),
    ];
    for (field, kind, change) in changes {
        let mut family = Family::new(J);
        family.n = Some(1..=5);
        change(&mut family);
        let outcome = search(&family, &Options::default(), |_| ControlFlow::Continue(()));
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(
            error.to_string().starts_with(&format!("`{field}`")),
            "{error}"
        );
    }
}

#[test]
fn a_limit_has_its_own_kind_however_it_is_reached() {
    let kind = |text: &str| evaluate(text).unwrap_err().kind();
    for text in [
        "2^2^25",
        "10^10^10",
        "10^99999999999999999999999",
        "99999999!",
    ] {
        assert_eq!(kind(text), ErrorKind::Limit, "{text}");
    }
    assert_eq!(kind(&"1".repeat(70 << 20)), ErrorKind::Limit);
    assert_eq!(kind("2^25 bits"), ErrorKind::BadInput);
    let error = prove(&(number("2^(2^25-1)") * 2 + 1), &Options::default()).unwrap_err();
    assert!(matches!(error, Error::BadInput(_)) && error.kind() == ErrorKind::Limit);
}

#[test]
fn a_back_end_either_serves_or_is_missing() {
    for backend in [Backend::Avx2, Backend::Ifma] {
        let mut options = Options::default();
        options.backend = backend;
        let outcome = prove(&97.into(), &options).map(|certificate| certificate.n);
        let outcome = outcome.map_err(|error| error.kind());
        assert!(outcome == Ok(97.into()) || outcome == Err(ErrorKind::MissingBackend));
    }
}

#[test]
fn a_conversion_tells_a_limit_from_a_fault() {
    let mut options = Options::default();
    options.method = Method::Ecpp;
    let certificate = prove(&number("10^30+57"), &options).unwrap();
    let is_limit = |file: &[u8]| convert(file, &options).unwrap_err().is_limit();

    let primo = export(&certificate, ExportFormat::Primo, &options).unwrap();
    let long = format!("\nN=${}", "1".repeat(9 << 20));
    assert!(is_limit(primo.replace("\nN=$", &long).as_bytes()));
    assert!(!is_limit(primo.replace("\nN=$", "\nN=$1").as_bytes()));

    let mut file = certificate.to_cbor();
    for (version, expected) in [(9, true), (0, false)] {
        *file.last_mut().unwrap() = version;
        assert_eq!(is_limit(&file), expected);
    }
    let mut huge = certificate;
    huge.n <<= 1 << 25;
    assert!(is_limit(&huge.to_cbor()));
}

#[test]
fn the_number_and_the_limit_are_checked_before_a_conversion() {
    for file in long_classical_tests() {
        let fault = |verification| verify(file.as_bytes(), &verification, &Options::default());
        let (mut other, mut short) = (Verification::default(), Verification::default());
        (other.number, short.max_bits) = (Some(101.into()), 10_000);
        assert_eq!(
            fault(other).unwrap_err(),
            VerifyError::OtherNumber(97.into())
        );
        assert!(matches!(fault(short), Err(VerifyError::Limit(_))));

        let saved = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&saved, &file).unwrap();
        let mut command = program("ecprove");
        command
            .args(["verify", "--max-bits", "10000"])
            .arg(saved.path());
        let printed = String::from_utf8(command.output().unwrap().stdout).unwrap();
        assert!(printed.contains("NOT CHECKED: past a limit"), "{printed}");
    }
}
