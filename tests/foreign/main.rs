//! Other tools' certificates: reading them, refusing damaged ones, and writing them.

mod coq;
mod damage;
mod export;
mod gp_output;
mod hostile;
mod reading;

use std::path::PathBuf;

use ecprove::{Conversion, ConvertError, Options};
use ecprove_tests::{gp, project};

fn convert(text: impl AsRef<[u8]>) -> Result<Conversion, ConvertError> {
    ecprove::convert(text.as_ref(), &Options::default())
}

/// Converts, and has the verifier check the encoded result.
#[track_caller]
fn converted(text: impl AsRef<[u8]>) -> Conversion {
    let conversion = convert(text).unwrap_or_else(|fault| panic!("refused: {fault}"));
    let decoded = ecverify::Certificate::from_bytes(&conversion.certificate.to_cbor()).unwrap();
    ecverify::verify(&decoded, &ecverify::Options::default()).unwrap();
    conversion
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, expected: &str) {
    let message = convert(text).expect_err("it was accepted").to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}

/// A file that `fixtures/make.gp` wrote.
fn fixture(name: &str) -> String {
    std::fs::read_to_string(project("tests/foreign/fixtures").join(name)).unwrap()
}

/// What PARI/GP prints for a script in which `c` is its ECPP certificate for `n`.
fn with_pari_certificate(n: &str, script: &str) -> String {
    gp(&format!("setrand(1); c = primecert({n}); {script}"))
}

/// Published certificates, each with its number's length. They are other people's, so they are not
/// in the project, and the tests that read them run only on request. `ECPROVE_TEST_PUBLISHED`
/// names their folder.
fn published() -> Vec<(PathBuf, usize)> {
    let named = std::env::var_os("ECPROVE_TEST_PUBLISHED");
    let folder = PathBuf::from(named.expect("ECPROVE_TEST_PUBLISHED should name a folder"));
    let path = folder.join("SOURCES.tsv");
    let index = std::fs::read_to_string(&path)
        .unwrap_or_else(|fault| panic!("cannot read {}: {fault}", path.display()));
    let rows = index.lines().skip(1).map(|row| {
        let columns: Vec<_> = row.split('\t').collect();
        (folder.join(columns[0]), columns[5].parse().unwrap())
    });
    rows.collect()
}
