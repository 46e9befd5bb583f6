//! `ecprove N`: exit codes, and where the certificate goes.

use std::fs;

use ecprove::{Backend, ConvertError, Options};
use ecprove_schema::Step;
use ecprove_tests::{pipe, program};

use crate::{Run, ecprove, ecprove_in, verified};

#[test]
fn a_prime_gets_the_same_certificate_each_time() {
    let run = ecprove(&["2^127-1"]);
    assert!(run.stderr.contains("is prime: 39 digits"), "{}", run.stderr);
    let first = run.bytes();
    assert_eq!(verified(&first).n, u128::MAX / 2);
    let quiet = ecprove(&["2^127-1", "--quiet", "--no-verify", "--backend", "gmp"]);
    assert_eq!(quiet.stderr, "");
    assert_eq!(quiet.bytes(), first);
}

#[test]
fn what_is_not_prime_exits_1() {
    for below_two in ["0", "1", "-7", "−7", "-2^3+1", "-(3)", "2-9"] {
        ecprove(&[below_two]).fails(1, "not prime");
    }
    ecprove(&["1001"]).fails(1, "factor 7");
    ecprove(&["2^128+1"]).fails(1, "witness");
}

#[test]
fn bad_options_exit_2_and_name_the_cause() {
    let long_note = "n".repeat(4097);
    for (options, message) in [
        (["--discriminant", "-17"], "-68"),
        (["--discriminant", "5"], "between -10000 and -3"),
        (["--factor", "0"], "--factor: 0 is not positive"),
        (["--factor", "@absent"], "cannot read absent"),
        (["--prime", "7/2"], "--prime: column 2"),
        (["--note", &long_note], "at most 4096"),
        (["-o", "absent/cert.cbor"], "cannot write absent/cert.cbor"),
        (["-o", "."], "cannot write ."),
        (["--methd", "cm"], "--method"),
    ] {
        ecprove(&[&["97"], &options[..]].concat()).fails(2, message);
    }
}

#[test]
fn the_librarys_advice_is_given_in_flags() {
    let unfactored = ["nextprime(10^300)", "--method", "field"];
    ecprove(&unfactored).fails(3, "bring their factors with --factor:");
    ecprove(&["foo(3)"]).fails(2, "`ecprove eval --help` lists the functions");
    ecprove(&["3+`column`"]).fails(2, "  3+`column`\n");
}

#[test]
fn stray_words_get_advice() {
    ecprove(&["check", "cert.cbor"]).fails(2, "`ecverify FILE` verifies");
    ecprove(&["famly", "--k", "3"]).fails(2, "no command 'famly'");
    ecprove(&["2^127", "-", "1"]).fails(2, "put quotes around an expression");
    ecprove(&["-q", "7", "11"]).fails(2, "N is one argument");
}

#[test]
fn options_may_come_before_a_command() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("list"), "7").unwrap();
    let run = |arguments: &[&str]| ecprove_in(directory.path(), arguments).bytes();
    run(&["-q", "--threads", "1", "batch", "list", "--out", "."]);
    assert!(directory.path().join("index.csv").exists());
    run(&["-o", "batch", "--note", "eval", "7"]);
    assert_eq!(
        verified(&fs::read(directory.path().join("batch")).unwrap()).n,
        7
    );
}

#[test]
fn a_method_that_does_not_apply_exits_3() {
    ecprove(&["nextprime(3^601)", "--method", "field"]).fails(3, "does not apply");
}

#[test]
fn known_factors_come_from_a_file() {
    let directory = tempfile::tempdir().unwrap();
    let script = "p = nextprime(3^130); q = nextprime(5^90); c = 2; \
                  while(!ispseudoprime(c*p*q + 1), c += 2); print(c*p*q + 1, \" \", p)";
    let numbers = ecprove_tests::gp(script);
    let (n, p) = numbers.split_once(' ').unwrap();
    fs::write(
        directory.path().join("known"),
        format!("# factors\r\n2\r\n{p}\r\n"),
    )
    .unwrap();
    let arguments = [n, "--method", "field", "--factor", "@known"];
    let certificate = verified(&ecprove_in(directory.path(), &arguments).bytes());
    assert!(matches!(certificate.steps[0], Step::Field(_)));
}

#[test]
fn the_output_file_is_replaced_only_by_a_certificate() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("cert");
    fs::write(&path, "precious").unwrap();
    ecprove_in(directory.path(), &["91", "-o", "cert"]).fails(1, "not prime");
    assert_eq!(fs::read(&path).unwrap(), b"precious");
    let arguments = ["97", "-o", "cert", "--format", "hex", "--note", "mine"];
    assert_eq!(ecprove_in(directory.path(), &arguments).bytes(), b"");
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.starts_with("d9d9f7"));
    assert_eq!(verified(text.as_bytes()).note.as_deref(), Some("mine"));
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
}

#[test]
#[cfg(target_os = "linux")]
fn a_certificate_that_cannot_be_written_is_saved_elsewhere() {
    let directory = tempfile::tempdir().unwrap();
    let mut command = program("ecprove");
    let full = fs::OpenOptions::new()
        .write(true)
        .open("/dev/full")
        .unwrap();
    command.current_dir(&directory).arg("97").stdout(full);
    Run::from(command.output().unwrap()).fails(2, "is saved as ecprove-");
    let saved = fs::read_dir(&directory).unwrap().next().unwrap().unwrap();
    assert_eq!(verified(&fs::read(saved.path()).unwrap()).n, 97);
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_the_name_of_a_new_file() {
    let directory = tempfile::tempdir().unwrap();
    let line = format!("'{}' 97", program("ecprove").get_program().display());
    for count in 1..=2 {
        let mut terminal = std::process::Command::new("script");
        terminal
            .current_dir(&directory)
            .args(["-qec", &line, "/dev/null"]);
        let shown = Run::from(pipe(&mut terminal, b"")).text();
        let name = shown
            .split_whitespace()
            .find(|word| word.ends_with(".cbor"));
        let path = directory.path().join(name.expect(&shown));
        assert_eq!(verified(&fs::read(path).unwrap()).n, 97);
        assert_eq!(fs::read_dir(&directory).unwrap().count(), count);
    }
}

#[test]
fn eval_ties_a_certificate_to_a_formula() {
    let certificate = ecprove(&["R(23)"]).bytes();
    for (formula, code) in [("(10^23-1)/9", 0), ("R(19)", 1)] {
        let decimal = ecprove(&["eval", formula]).text();
        let mut verifier = program("ecverify");
        let output = pipe(verifier.args(["-", "--number", &decimal]), &certificate);
        assert_eq!(output.status.code(), Some(code));
    }
}

#[test]
fn every_command_takes_a_back_end_or_refuses_it_as_a_proof_does() {
    let directory = tempfile::tempdir().unwrap();
    let run = |line: &str| ecprove_in(directory.path(), &Vec::from_iter(line.split(' ')));
    fs::write(directory.path().join("list"), "97").unwrap();
    run("97 -o cert").bytes();
    run("batch list --out proved").bytes();
    for (name, backend) in [("avx2", Backend::Avx2), ("ifma", Backend::Ifma)] {
        let mut options = Options::default();
        options.backend = backend;
        let refusal = ecprove::prove(&97.into(), &options).err();
        let converted = ecprove::convert(b"97", &options);
        assert_eq!(converted.err(), refusal.clone().map(ConvertError::Prover));
        for line in [
            "convert cert",
            "batch list --out proved",
            "family --iota (1+sqrt(-7))/2 --gamma 2 --n 6 --out found",
        ] {
            let run = run(&format!("{line} --backend {name}"));
            match &refusal {
                Some(refusal) => run.fails(2, &refusal.to_string()),
                None => drop(run.bytes()),
            }
        }
    }
}
