//! Files that are easy to misread: each gives the numbers that were meant, or is refused by its cause.

use std::fs;
use std::process::Command;

use ecprove::evaluate;
use ecprove_tests::{pipe, program, project, table};

use crate::{ecprove, ecprove_in, feed, verified};

#[test]
fn each_sample_gives_its_own_numbers_or_is_refused() {
    let rows = table("misread/expected.tsv");
    assert_eq!(rows.len(), 26);
    for row in rows {
        let [file, command, refusal, numbers] = &row[..] else {
            panic!("{row:?}")
        };
        let samples = project("tests/data/misread");
        let run = match command.as_str() {
            "batch" => ecprove_in(&samples, &["batch", file, "--dry-run"]),
            _ => ecprove_in(&samples, &["eval", &format!("@{file}")]),
        };
        let shown = String::from_utf8_lossy(&run.stdout);
        let found = Vec::from_iter(
            shown
                .lines()
                .map(|line| evaluate(line).unwrap().0.to_string()),
        );
        let meant = Vec::from_iter(numbers.split_whitespace().map(String::from));
        let holds = match (run.code, refusal.as_str()) {
            (0, "no" | "allowed") => found == meant,
            (2, "allowed" | "required") => found.iter().all(|n| meant.contains(n)),
            _ => false,
        };
        assert!(holds, "{file}: {found:?}, {run:?}");
    }
}

#[test]
fn a_refusal_names_the_true_cause() {
    let coq = ecprove(&["2^89-1", "--format", "coq"]).bytes();
    let primo = ecprove(&["2^89-1", "--format", "primo"]).bytes();
    for (bytes, cause) in [
        (&b"[\n  {\"prime\": 97}\n]"[..], "JSON"),
        (b"{\"primes\": [97, 101]}", "JSON"),
        (b"BZh91AY&SY\0\x01", "bzip2"),
        (b"\x1f\x8b\x08\0", "gunzip"),
        (b"%PDF-1.7\n97", "PDF"),
        (b"<!DOCTYPE html>\n97", "web page"),
        (b"1000003.0", "ends in .0"),
        (&coq, "Coq"),
        (&primo, "ecprove convert"),
        (b"F571", "Fibonacci or Fermat number, or hexadecimal"),
        (b"L(214,157)", "Leyland"),
        (b"Test=101", "Prime95"),
        (
            b"p = 80000000 00000000 00000000 00000041",
            "decimal or hexadecimal",
        ),
    ] {
        feed(&["eval", "-"], bytes).fails(2, cause);
        feed(&["batch", "-", "--dry-run"], bytes).fails(2, cause);
    }
    feed(
        &["batch", "-", "--dry-run"],
        b"index,prime\n1.0,97.0\n2.0,101.0",
    )
    .fails(2, "ends in .0");
    for (file, cause) in [
        ("column-of-errors.csv", "empty or damaged"),
        ("hex-bare.txt", "0x"),
    ] {
        let samples = project("tests/data/misread");
        ecprove_in(&samples, &["batch", file, "--dry-run"]).fails(2, cause);
    }
    feed(&["convert", "-"], &coq).fails(2, "Coq");
}

#[test]
fn an_overlong_line_is_refused_with_the_limit() {
    for cells in [5_000_000, 50_000_000] {
        let line = "1,".repeat(cells);
        for arguments in [&["batch", "-", "--dry-run"][..], &["eval", "-"]] {
            feed(arguments, line.as_bytes()).fails(2, "at most 64 MiB and 2^22 separators");
        }
    }
}

#[test]
fn a_number_that_a_spreadsheet_may_have_rounded_gets_a_warning() {
    let samples = project("tests/data/misread");
    let run = ecprove_in(
        &samples,
        &["batch", "rounded.csv", "--dry-run", "--column", "prime"],
    );
    let warnings = Vec::from_iter(
        run.stderr
            .lines()
            .filter(|line| line.contains("spreadsheet")),
    );
    assert!(
        matches!(warnings[..], [a, b] if a.contains("line 3: 2305843009213690000") && b.contains("line 4")),
        "{run:?}"
    );
    ecprove(&["2305843009213690000", "-q"]).fails(1, "spreadsheet");
    for exact in ["10^30", "100000000000000", "2305843009213693950"] {
        assert!(!ecprove(&[exact]).stderr.contains("spreadsheet"), "{exact}");
    }
}

#[test]
fn every_verdict_shows_its_number_and_how_names_were_read() {
    ecprove(&["1001", "-q"]).fails(
        1,
        "not prime: it has the factor 7\n  the number is 1001 (4 digits)\n",
    );
    ecprove(&["F_360"]).fails(
        1,
        "the number is 769246427201...313150135520 (75 digits), reading F as a Fibonacci number",
    );
    ecprove(&["10^99+289", "--method", "cm"])
        .fails(3, "the number is 100000000000...000000000289 (100 digits)");
    let proved = ecprove(&["M127"]).stderr;
    assert!(
        proved.contains("5727 is prime: 39 digits")
            && proved.contains("reading M as a Mersenne number"),
        "{proved}"
    );
    assert!(!ecprove(&["fibonacci(359)"]).stderr.contains("reading"));

    let directory = tempfile::tempdir().unwrap();
    let out = directory.path().to_str().unwrap();
    feed(&["batch", "-", "--out", out], b"L(9)\nR19\n91").fails(1, "1 prime, 2 not prime");
    let index = fs::read_to_string(directory.path().join("index.csv")).unwrap();
    for detail in [
        "it has the factor 2; the number is 76 (2 digits), reading L as a Lucas number",
        "the number is 1111111111111111111 (19 digits), reading R as a repunit",
        "91,not prime,2,,,,3,it has the factor 7\n",
    ] {
        assert!(index.contains(detail), "{index}");
    }
}

#[test]
fn a_certificate_may_be_gzipped() {
    let gzip = |bytes: &[u8]| pipe(&mut Command::new("gzip"), bytes).stdout;
    let ours = ecprove(&["2^127-1"]).bytes();
    let primo = ecprove(&["2^127-1", "--format", "primo"]).bytes();
    let n = verified(&ours).n;
    for packed in [gzip(&ours), gzip(&primo)] {
        assert_eq!(verified(&feed(&["convert", "-"], &packed).bytes()).n, n);
        assert!(feed(&["verify", "-"], &packed).text().contains("PRIME"));
        feed(&["convert", "-"], &packed[..packed.len() - 9]).fails(2, "gzip's is damaged");
    }
    assert_eq!(
        feed(&["inspect", "-"], &gzip(&ours)).text(),
        feed(&["inspect", "-"], &ours).text()
    );
    let refusal = pipe(program("ecverify").arg("-"), &gzip(&ours));
    assert!(String::from_utf8_lossy(&refusal.stdout).contains("gzip: unpack it first"));

    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("m.cbor.gz"), gzip(&ours)).unwrap();
    ecprove_in(directory.path(), &["publish", "m.cbor.gz", "--out", "site"]).bytes();
    let published = fs::read_dir(directory.path().join("site/certificates")).unwrap();
    let published = Vec::from_iter(published.map(|file| fs::read(file.unwrap().path()).unwrap()));
    assert_eq!(published, [ours]);
}
