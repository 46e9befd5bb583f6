//! No command waits in silence.
#![cfg(target_os = "linux")]

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

use ecprove_tests::program;
use tempfile::tempdir;

/// Ends a run that never shows what a test waits for.
const TIME_LIMIT: &str = "60";

/// Runs `arguments` on a terminal, with `list` in a file of that name, until it has shown `text` thrice.
#[track_caller]
fn keeps_showing(arguments: &str, list: &str, text: &str) {
    let home = tempdir().unwrap();
    fs::write(home.path().join("list"), list).unwrap();
    let ecprove = program("ecprove");
    let ecprove = ecprove.get_program().display();
    let line =
        format!("stty cols 120; exec timeout --foreground {TIME_LIMIT} '{ecprove}' {arguments}");
    let mut terminal = Command::new("script");
    terminal
        .args(["-qec", &line, "/dev/null"])
        .current_dir(&home)
        .env("TERM", "xterm");
    let mut terminal = terminal
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let frames = BufReader::new(terminal.stdout.as_mut().unwrap()).split(b'\r');
    let showing =
        frames.filter(|frame| String::from_utf8_lossy(frame.as_ref().unwrap()).contains(text));
    let count = showing.take(3).count();
    // The run ends with its terminal.
    terminal.kill().unwrap();
    terminal.wait().unwrap();
    assert_eq!(count, 3, "{arguments}");
}

#[test]
fn a_terminal_shows_that_a_slow_expression_is_being_read() {
    let (slow, list) = ("nextprime(10^6000)", "97\nnextprime(10^6000)\n");
    keeps_showing(&format!("'{slow}'"), "", "reading the number");
    keeps_showing(&format!("eval '{slow}'"), "", "reading the number");
    keeps_showing("batch list --dry-run", list, "reading line 2");
    keeps_showing(
        "batch list --out proved",
        list,
        "of 2 lines, reading line 2",
    );
}

#[test]
fn a_terminal_shows_the_first_test_of_a_batch() {
    let stage = "0 of 1 lines, testing a number of 378632 digits";
    keeps_showing("batch list --out proved --threads 1", "2^1257787-1", stage);
}

#[test]
fn a_terminal_shows_a_long_check() {
    let certificate = ecprove_tests::project("examples/J_342647.cbor");
    keeps_showing(
        &format!("verify '{}' --threads 1", certificate.display()),
        "",
        "verifying",
    );
}

#[test]
fn a_log_gets_one_line_after_ten_seconds_unless_the_run_is_quiet() {
    let home = tempdir().unwrap();
    // Each run waits, at no cost, for a number that comes down a pipe.
    let start = |options: &[&str]| {
        let mut command = Command::new("timeout");
        command
            .arg(TIME_LIMIT)
            .arg(program("ecprove").get_program());
        command
            .args(["@/dev/stdin", "-o", "cert"])
            .args(options)
            .current_dir(&home);
        command
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let (mut quiet, mut plain) = (start(&["--quiet"]), start(&[]));
    let mut log = BufReader::new(plain.stderr.take().unwrap());
    let mut first = String::new();
    log.read_line(&mut first).unwrap();
    assert!(
        first.starts_with('[') && first.ends_with(" s] reading the number\n"),
        "{first}"
    );
    assert!(
        first[1..3]
            .parse::<u32>()
            .is_ok_and(|seconds| seconds >= 10),
        "{first}"
    );

    let finish = |run: &mut Child| {
        std::io::Write::write_all(&mut run.stdin.take().unwrap(), b"97").unwrap();
        assert!(run.wait().unwrap().success());
    };
    finish(&mut plain);
    assert!(log.lines().count() < 5);
    finish(&mut quiet);
    assert_eq!(quiet.stderr.unwrap().read(&mut [0]).unwrap(), 0);
}
