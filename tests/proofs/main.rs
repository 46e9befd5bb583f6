//! The three methods and their checkpoints, on published and seeded numbers.

mod checkpoints;
mod cm;
mod field;
mod general;
mod long;
mod stages;

use ecprove::{Backend, Certificate, Integer, Method, Options};
use ecprove_schema::Step;
use ecprove_tests::{gp, table};

fn options(method: Method) -> Options {
    let mut options = Options::default();
    (options.method, options.verify) = (method, false);
    options
}

/// A certificate for n that has been through its encoding and the verifier.
#[track_caller]
fn proved(n: &Integer, options: &Options) -> Certificate {
    let written = ecprove::prove(n, options).unwrap_or_else(|error| panic!("{n}: {error}"));
    let certificate = Certificate::from_bytes(&written.to_cbor()).unwrap();
    assert_eq!(&certificate.n, n);
    assert_eq!(
        ecverify::verify(&certificate, &ecverify::Options::default()),
        Ok(()),
        "{n}"
    );
    certificate
}

/// The same, and GMP on one thread must write the very same certificate.
#[track_caller]
fn proved_alike(n: &Integer, options: &Options) -> Certificate {
    let (certificate, mut plain) = (proved(n, options), options.clone());
    (plain.backend, plain.threads) = (Backend::Gmp, 1);
    let mut wide = options.clone();
    wide.threads = 4;
    let [plain, wide] = [plain, wide].map(|options| ecprove::prove(n, &options).unwrap());
    assert!(plain == wide, "{n}");
    certificate
}

/// The numbers that a PARI/GP script prints, one to a line.
fn numbers(script: &str) -> Vec<Integer> {
    let numbers = Vec::from_iter(gp(script).lines().map(|line| line.parse().unwrap()));
    assert!(!numbers.is_empty(), "nothing is printed by {script}");
    numbers
}

/// The rows of a table in `tests/data` that are `wanted`, of which there must be some.
#[track_caller]
fn rows(name: &str, wanted: impl Fn(&[String]) -> bool) -> Vec<Vec<String>> {
    let rows = Vec::from_iter(table(name).into_iter().filter(|row| wanted(row)));
    assert!(!rows.is_empty(), "{name} has no such row");
    rows
}

fn number(expression: &str) -> Integer {
    numbers(&format!("print({expression})")).remove(0)
}

fn methods(certificate: &Certificate) -> Vec<&'static str> {
    let name = |step: &Step| match step {
        Step::Cm(_) => "cm",
        Step::Field(_) => "field",
        Step::Ecpp(_) => "ecpp",
    };
    certificate.steps.iter().map(name).collect()
}
