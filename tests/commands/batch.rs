//! `ecprove batch`.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Stdio;

use ecprove::evaluate;
use ecprove_tests::{pipe, program};

use crate::{ecprove_in, feed, verified};

const BATCH: [&str; 4] = ["batch", "list", "--out", "out"];

/// The first six cells of each row, where those hold no comma.
fn index(directory: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(directory.join("out/index.csv")).unwrap();
    assert!(text.starts_with("input,verdict,digits,method,file,sha256,line,detail\n"));
    let cells = |row: &str| row.split(',').take(6).map(str::to_owned).collect();
    text.lines().skip(1).map(cells).collect()
}

#[test]
fn each_line_gets_a_verdict_whatever_the_others_do() {
    let directory = tempfile::tempdir().unwrap();
    let list = "\u{feff}# mine\r\n2^89-1\r\n\r\n91\r\n=cmd()\r\n-7\r\n1000\\\r\n003\r\n\
                618970019642690137449562111\r\n2^3401+1\r\n2^4253-1";
    fs::write(directory.path().join("list"), list).unwrap();
    let run = ecprove_in(directory.path(), &BATCH);
    run.fails(2, "line 5, column 1");
    run.fails(2, "8 lines: 4 prime");
    let rows = index(directory.path());
    let expected = [
        ["2^89-1", "prime", "27"],
        ["91", "not prime", "2"],
        ["'=cmd()", "bad input", ""],
        ["'-7", "not prime", "1"],
        ["1000003", "prime", "7"],
        ["'618970019642690137449562111", "prime", "27"],
        ["2^3401+1", "not prime", "1024"],
        ["2^4253-1", "prime", "1281"],
    ];
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row[..3])), expected);
    for row in rows.iter().filter(|row| row[1] == "prime") {
        let bytes = fs::read(directory.path().join("out").join(&row[4])).unwrap();
        let (n, _) = evaluate(row[0].trim_start_matches('\'')).unwrap();
        assert_eq!(verified(&bytes).n, n);
        let report = pipe(program("ecverify").args(["--json", "-"]), &bytes).stdout;
        let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
        assert_eq!(report["file_sha256"], row[5]);
    }
}

#[test]
fn a_second_run_keeps_good_certificates_and_replaces_bad_ones() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("list"), "2^89-1\n2^107-1\n2^127-1\n").unwrap();
    ecprove_in(directory.path(), &BATCH).bytes();
    let rows = index(directory.path());
    let path = |row: usize| directory.path().join("out").join(&rows[row][4]);
    let mut noted = verified(&fs::read(path(0)).unwrap());
    noted.note = Some("keep me".into());
    fs::write(path(0), noted.to_cbor()).unwrap();
    fs::write(path(1), noted.to_cbor()).unwrap();
    let mut stepless = verified(&fs::read(path(2)).unwrap());
    stepless.steps.clear();
    fs::write(path(2), stepless.to_cbor()).unwrap();

    let run = ecprove_in(directory.path(), &BATCH);
    assert!(run.stderr.contains("3 prime (1 proved already)"), "{run:?}");
    assert_eq!(run.stderr.matches("replacing it").count(), 2);
    assert_eq!(fs::read(path(0)).unwrap(), noted.to_cbor());
    assert_eq!(index(directory.path())[1..], rows[1..]);
}

#[test]
fn the_exit_code_is_the_worst_of_the_lines() {
    let directory = tempfile::tempdir().unwrap();
    let arguments = ["batch", "-", "--out", directory.path().to_str().unwrap()];
    feed(&arguments, b"7\n9\n").fails(1, "1 prime, 1 not prime");
    feed(&arguments, b"\n").fails(2, "there is no number");
    feed(&["batch", "-", "--out", "Cargo.toml/out"], b"7").fails(2, "cannot write in");
}

#[test]
fn a_batch_says_how_it_read_the_file_and_indexes_each_expression() {
    let directory = tempfile::tempdir().unwrap();
    let list = "ABC $a*2^$b+1 & $a*2^$b-1 // twins\n3 6\n3 189\n";
    fs::write(directory.path().join("list"), list).unwrap();
    let run = ecprove_in(directory.path(), &BATCH);
    assert!(
        run.stderr
            .starts_with("reading list as an ABC file: 4 numbers\n"),
        "{run:?}"
    );
    run.fails(1, "4 numbers: 3 prime, 1 not prime");
    let expressions = ["3*2^6+1", "3*2^6-1", "3*2^189+1", "3*2^189-1"];
    let rows = index(directory.path());
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row[0])), expressions);
    let shown = ecprove_in(directory.path(), &["batch", "list", "--dry-run"]).text();
    assert_eq!(Vec::from_iter(shown.lines()), expressions);
}

#[test]
fn a_row_gets_the_hints_of_its_formula() {
    let directory = tempfile::tempdir().unwrap();
    let list = "ABC (10^100+$a)*70000000000000000000003^$b+1\n4802 24\n";
    fs::write(directory.path().join("list"), list).unwrap();
    ecprove_in(
        directory.path(),
        &[&BATCH[..], &["--method", "field"]].concat(),
    )
    .bytes();
    assert!(index(directory.path())[0][3].starts_with("field"));
}

#[test]
fn two_runs_do_not_write_one_index() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("list"), "97\n").unwrap();
    fs::write(directory.path().join("slow"), "7/2\n".repeat(20_000)).unwrap();
    // The first run stalls on its warnings, once the pipe that nobody reads is full.
    let mut first = program("ecprove");
    first
        .current_dir(&directory)
        .args(["batch", "slow", "--out", "out", "-q"]);
    let mut first = first.stderr(Stdio::piped()).spawn().unwrap();
    first.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let second = ecprove_in(directory.path(), &BATCH);
    first.kill().unwrap();
    first.wait().unwrap();
    second.fails(2, "another run is writing out/index.csv");
    ecprove_in(directory.path(), &BATCH).bytes();
    assert_eq!(
        fs::read_dir(directory.path().join("out")).unwrap().count(),
        2
    );
}

#[test]
fn an_index_of_somebody_elses_is_left_alone() {
    let directory = tempfile::tempdir().unwrap();
    let index = directory.path().join("index.csv");
    fs::write(&index, "my,notes\n").unwrap();
    let arguments = ["batch", "-", "--out", directory.path().to_str().unwrap()];
    feed(&arguments, b"97").fails(2, "not an index of ecprove's");
    assert_eq!(fs::read_to_string(&index).unwrap(), "my,notes\n");
    fs::write(
        &index,
        "\u{feff}input;verdict;digits;method;file;sha256\r\n",
    )
    .unwrap();
    feed(&arguments, b"1000003\n1000033").bytes();
    let again = ["batch", index.to_str().unwrap(), "--dry-run"];
    assert_eq!(feed(&again, b"").text(), "1000003\n1000033\n");
}
