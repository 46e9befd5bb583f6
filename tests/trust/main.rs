//! Second opinions on our certificates, and the archive that every release must open.

use std::path::PathBuf;
use std::process::Command;

use ecprove::{Method, Options};
use ecprove_tests::{program, project};
use serde_json::Value;

/// The certificates in a directory below the project's root.
fn certificates(directory: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project(directory)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let is_certificate =
        |path: &PathBuf| path.extension().is_some_and(|e| e == "cbor" || e == "hex");
    let files = Vec::from_iter(paths.filter(is_certificate));
    assert!(!files.is_empty(), "{directory} has no certificate");
    files
}

/// What a script prints, given the packages of `scripts/requirements.txt`.
fn python(script: &str, files: &[PathBuf]) -> String {
    let own = project("target/python/bin/python3");
    let mut python = Command::new(if own.exists() { own } else { "python3".into() });
    let output = python
        .arg("-B")
        .arg(project(script))
        .args(files)
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "",
        "scripts/test installs what is missing"
    );
    String::from_utf8(output.stdout).unwrap()
}

/// For each file, the number that `ecverify` passes or the check by which it rejects.
fn verdicts(files: &[PathBuf]) -> Vec<String> {
    let output = program("ecverify")
        .arg("--json")
        .args(files)
        .output()
        .unwrap();
    let verdict = |line: &str| {
        let object: Value = serde_json::from_str(line).unwrap();
        match object["number"].as_str() {
            Some(number) => format!("PRIME {number}"),
            None => format!("REJECTED by {}", object["check"].as_str().unwrap()),
        }
    };
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(verdict)
        .collect()
}

#[test]
fn the_python_verifier_agrees_on_every_vector() {
    let directories = [
        "tests/vectors/valid",
        "tests/vectors/forged",
        "tests/archive",
    ];
    let files = directories.map(certificates).concat();
    let opinions = python("examples/verify.py", &files);
    let verdicts = verdicts(&files);
    assert_eq!(opinions.lines().count(), files.len());
    assert_eq!(verdicts.len(), files.len());
    for ((file, ours), theirs) in files.iter().zip(verdicts).zip(opinions.lines()) {
        assert_eq!(format!("{}: {ours}", file.display()), theirs);
    }
}

#[test]
fn the_python_verifier_finds_each_lone_clause_alone() {
    let table = [project("tests/vectors/clauses.tsv")];
    assert!(python("tests/trust/clauses.py", &table).ends_with(" rows agree\n"));
}

#[test]
fn fresh_certificates_match_the_cddl_and_a_second_cbor_library() {
    let directory = tempfile::tempdir().unwrap();
    let cases = [
        (Method::Auto, "97"),
        (Method::Cm, "norm(1+2*((1+sqrt(-7))/2)^467)"),
        (Method::Field, "2^127-1"),
        (Method::Field, "10^600+67*10^240-1"),
        (Method::Ecpp, "10^60+7"),
    ];
    let (mut files, mut expected) = (Vec::new(), String::new());
    for (method, expression) in cases {
        let (n, mut options) = (ecprove::evaluate(expression).unwrap().0, Options::default());
        options.method = method;
        let mut certificate = ecprove::prove(&n, &options).unwrap();
        certificate.note = (method == Method::Field).then(|| "√".to_owned());
        files.push(directory.path().join(files.len().to_string()));
        std::fs::write(&files[files.len() - 1], certificate.to_cbor()).unwrap();
        let version = if expression.starts_with("10^600") {
            2
        } else {
            1
        };
        expected += &format!("{n} {} {version}\n", certificate.steps.len());
    }
    assert_eq!(python("tests/trust/encoding.py", &files), expected);
}

#[test]
fn every_archived_certificate_proves_its_number() {
    let index = std::fs::read_to_string(project("tests/archive/certificates.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = index
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    assert_eq!(rows.len(), certificates("tests/archive").len());
    for row in rows {
        let (n, _) = ecprove::evaluate(row[1]).unwrap();
        let mut command = program("ecverify");
        command.args(["--json", "--number", &n.to_string()]);
        let output = command
            .arg(project("tests/archive").join(row[0]))
            .output()
            .unwrap();
        let object: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(object["verdict"], "prime", "{}", row[0]);
        assert_eq!(
            object["file_sha256"], row[2],
            "{} must never change",
            row[0]
        );
    }
}
