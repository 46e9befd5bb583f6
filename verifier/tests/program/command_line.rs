//! Arguments, output and exit statuses. The digests are those of `sha256sum`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use ecverify::program::report;
use serde_json::{Value, json};

use crate::{PROGRAM, common, ecverify};

const SMALL: &str = "valid/small.cbor";
const FORGED: &str = "forged/C7-full-order-mod-one-factor.cbor";

fn json(arguments: &[&str], input: &[u8]) -> Vec<Value> {
    let (_, lines, _) = ecverify(&[&["--json"], arguments].concat(), input);
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_proof_is_described() {
    let expected = "valid/field-k2-mersenne.cbor: PRIME
  number          6864797660130609714981900...6643812574028291115057151
  digits          157
  number SHA-256  06514590f94c1d4595274279dfb1568077269f22e4258a5c9f928fe07e832e0e
  file SHA-256    10284117ff18c8d2ce774302ecd9476d005f8c2e4e54f5d12693ea6071e08f63
  methods         field
  steps           1
";
    assert_eq!(ecverify(&["valid/field-k2-mersenne.cbor"], b""), (0, expected.into(), "".into()));
    assert!(ecverify(&[SMALL], b"").1.contains(" 2305843009213693951\n"));
}

#[test]
fn only_a_number_of_over_sixty_digits_is_shortened() {
    for (digits, is_shortened) in [(60, false), (61, true)] {
        let mut certificate = common::read(SMALL);
        certificate.n = "7".repeat(digits).parse().unwrap();
        let report =
            report::Report { file: "".into(), file_sha256: None, outcome: Ok(certificate) };
        assert_eq!(report.text().contains("..."), is_shortened);
    }
}

#[test]
fn a_rejection_names_the_step_the_check_and_the_reason() {
    let line =
        format!("{FORGED}: REJECTED: step 1, check C7: a multiple of the point is not finite\n");
    assert_eq!(ecverify(&[FORGED], b""), (1, line.clone(), "".into()));
    assert_eq!(ecverify(&["--quiet", SMALL, FORGED], b""), (1, "".into(), line));
    assert_eq!(ecverify(&["-q", SMALL], b""), (0, "".into(), "".into()));
}

#[test]
fn the_worst_file_gives_the_exit_status_and_none_is_skipped() {
    assert_eq!(ecverify(&[FORGED, SMALL], b"").0, 1);
    let (status, out, error) = ecverify(&["absent", FORGED, SMALL, "valid"], b"");
    assert_eq!(status, 2);
    assert!(out.contains("REJECTED") && out.contains("PRIME"), "{out}");
    assert!(
        error.starts_with("absent: cannot be read: ") && error.contains("\nvalid: cannot"),
        "{error}"
    );
}

#[test]
fn bad_usage_exits_2() {
    for arguments in
        [&[][..], &["--fast", SMALL], &["--threads", "0", SMALL], &["--number", "@absent", SMALL]]
    {
        let (status, out, error) = ecverify(arguments, b"");
        assert!(status == 2 && out.is_empty() && !error.is_empty(), "{arguments:?}");
    }
}

#[test]
fn json_has_one_object_for_each_file() {
    let objects = json(&[SMALL, FORGED, "a\"b\\c\nd: PRIME", "valid/field-k1-then-ecpp.cbor"], b"");
    let small = json!({
        "file": SMALL, "verdict": "prime", "number": "2305843009213693951", "digits": 19,
        "file_sha256": "47df07ba59171292a5d748ddc0c494d30023ff6d989f9379205702ca851032c9",
        "number_sha256": "85a79461c85dadc21da7ed38490b77e7f835241c68a838983b376b2f9361d864",
        "methods": ["small"], "steps": 0,
    });
    assert_eq!(objects[0], small);
    let summary = |object: &Value| json!(["verdict", "step", "check"].map(|key| &object[key]));
    assert_eq!(summary(&objects[1]), json!(["rejected", 1, "C7"]));
    assert_eq!(summary(&objects[2]), json!(["rejected", null, "io"]));
    assert_eq!(objects[2]["file"], "a\"b\\c\nd: PRIME");
    assert_eq!(objects[3]["methods"], json!(["ecpp", "field"]));
}

/// Texts that would end a line, or turn it round, or pass for a verdict.
const FORGERIES: [&str; 10] = [
    "x: PRIME",
    "x: PRIME\ny",
    "x\ry",
    "x\u{85}y",
    "x\u{2028}y\u{2029}",
    "\u{202e}EMIRP :x",
    "\u{2067}x\u{2069}",
    "\u{200f}x\u{200e}\u{61c}",
    "x:\u{200b} PRIME",
    "\u{1b}[2Kx",
];

fn assert_is_one_honest_line(shown: &str) {
    let line = shown.strip_suffix('\n').unwrap();
    let is_plain = line.chars().all(|c| c.is_ascii_graphic() || c == ' ');
    assert!(is_plain && !line.contains(": PRIME"), "{shown:?}");
}

#[test]
fn a_file_name_cannot_fake_a_verdict() {
    for name in FORGERIES {
        assert_is_one_honest_line(&ecverify(&[name], b"").2);
        assert_is_one_honest_line(&ecverify(&["--json", name], b"").1);
        assert_eq!(json(&[name], b"")[0]["file"], name);
    }
    assert!(ecverify(&["√2 é \"x\""], b"").2.starts_with("√2 é \"x\": cannot be read"));
}

#[test]
fn a_key_or_a_value_cannot_fake_a_verdict() {
    let text = |text: &str| [&[0x78, text.len() as u8], text.as_bytes()].concat();
    // At some length the message is cut short just after the forgery.
    let padded = (0..200).map(|length| "x".repeat(length) + ": PRIME and more");
    let directory = tempfile::tempdir().unwrap();
    let mut names = Vec::new();
    for forgery in padded.chain(FORGERIES.map(str::to_owned)) {
        let (head, forgery) = (b"\xa3\x66format\x67ecprove\x67version", text(&forgery));
        for tail in [[b"\x01", &forgery[..], b"\0"], [&forgery[..], b"\x61n", b"\0"]] {
            let path = directory.path().join(names.len().to_string());
            std::fs::write(&path, [head, &tail.concat()[..]].concat()).unwrap();
            names.push(path.display().to_string());
        }
    }
    for form in ["--threads=1", "--json"] {
        let words = Vec::from_iter([form].into_iter().chain(names.iter().map(String::as_str)));
        let (status, out, _) = ecverify(&words, b"");
        assert!(status == 1 && out.lines().count() == names.len() && out.contains("unknown key"));
        out.split_inclusive('\n').for_each(assert_is_one_honest_line);
    }
}

#[test]
fn exit_0_with_files_given_means_proofs() {
    let good = common::path(SMALL).display().to_string();
    let names = ["-V.cbor", "-h.cbor", "-qV", "-V", "--help", "-q", "--json", "--threads=1", "--"];
    for name in names {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join(name), "no proof").unwrap();
        let run = |words: &[&str]| {
            let output = Command::new(PROGRAM).current_dir(&directory).args(words).output();
            output.map(|o| (o.status.code(), String::from_utf8(o.stderr).unwrap())).unwrap()
        };
        for words in [&[name][..], &[name, &good], &["--number", "15", &good, name]] {
            let (status, error) = run(words);
            assert!(status == Some(2) && error.contains("an option or a file"), "{words:?}");
        }
        assert_eq!(run(&[&format!("./{name}")]).0, Some(1), "{name}");
        assert_eq!(run(&["--", name]).0, Some(if name == "--" { 2 } else { 1 }), "{name}");
    }
    // No file of these names is there, but help and the version still vouch for nothing.
    for words in [&["-V.cbor"][..], &["-h", FORGED], &[FORGED, "--version"], &["-qV", FORGED]] {
        assert_eq!(ecverify(words, b"").0, 2, "{words:?}");
    }
    for words in [&["-h"][..], &["--help"], &["-V"], &["--version"], &["--threads", "1", "-h"]] {
        let (status, out, _) = ecverify(words, b"");
        assert!(status == 0 && out.contains("ecverify"), "{words:?}");
    }
}

#[test]
fn a_version_1_file_that_needs_f5_is_refused_by_f4() {
    let mut bytes = std::fs::read(common::path("valid/field-v2-k3.cbor")).unwrap();
    assert_eq!(json(&["-"], &bytes)[0]["verdict"], "prime");
    *bytes.last_mut().unwrap() = 1;
    let object = &json(&["-"], &bytes)[0];
    assert_eq!((&object["check"], &object["step"]), (&json!("F4"), &json!(1)));
}

#[test]
fn standard_input_takes_cbor_and_hexadecimal() {
    let cbor = common::read("valid/cm-d7-q2-k1.cbor").to_cbor();
    for input in [cbor.clone(), hex::encode(&cbor).into_bytes()] {
        assert_eq!(json(&["--threads", "1", "-"], &input)[0]["methods"], json!(["cm"]));
    }
    assert_eq!(ecverify(&["-"], b""), (1, "-: REJECTED: the file is empty\n".into(), "".into()));
}

#[test]
fn the_number_may_be_written_as_people_paste_it() {
    let forms = [
        "2305843009213693951",
        "2,305,843,009,213,693,951",
        "\u{feff}# M61\r\n\r\nN = 2305843009\\\r\n  213_693\u{2009}951;\r\n",
        "// M61\n\\\\ M61\n2305843009213693951",
    ];
    for form in forms {
        let utf16: Vec<u8> = form.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(ecverify(&["--number", form, SMALL], b"").0, 0, "{form}");
        assert_eq!(ecverify(&["--number", "@-", SMALL], &utf16).0, 0, "{form}");
    }
}

/// The exit status and the error, where `--number` is this text and the file is about `n`.
fn with_number(text: &str, n: &str) -> (i32, String) {
    let certificate = ecverify::Certificate { n: n.parse().unwrap(), steps: vec![], note: None };
    let (status, out, error) = ecverify(&["--number", text, "-"], &certificate.to_cbor());
    assert!(!out.contains("other than"), "{text:?} was read as another number");
    (status, error)
}

#[test]
fn a_text_that_may_be_a_list_is_refused_with_both_readings() {
    let (status, error) = with_number("2\n3\n5\n7\n", "2357");
    assert!(status == 2 && error.contains("a list (2, 3, 5, 7) or one number (2357)"), "{error}");
    let lists = [
        "2 3 5 7",
        "2,3,5,7",
        "N = 2 3 5 7;",
        "9 514229",
        "27,103",
        "3 209",
        "104 105",
        "12 99194853094755497",
        "99194853094755497 991948530947554970",
        "100000000000000 100000000000002",
        "101,103,107",
        "101 103 105",
        "101 103 107 108 110",
        "100, 102, 104",
        "100,102,10",
        "1000,1002,1004",
        "002 004 006",
        "100\n102\n104",
        "100000000000000\n100000000000002\n100000000000004",
        "10 12 14",
        "1000 100 100",
        "100 100 1000",
        "100 1000 100 100",
        "2305843009213693951\n# and\n1000000000000000003",
        "1,100\n2,102",
        "p=1701\n4118\n3460;",
        "100 1020 1040 1060\n1080 10 1100",
        "1000000000000000 1000000000000002",
        "1000000000000037\n1000000000000002",
        "10000000 10000002\n10000004",
        "57896 44618 65809 77117 8549",
        "1701411834604692\n31731687",
        "2147483649 1000000007 4294967297",
        "p = 80000000 00000000 00000000 00000041",
        "100,003\n100,019",
        "285 443 862 987,\n832 741 380 791,\n153 076 261 139",
        "p = 100 003\n100 019",
        "97\n1000000000000000002\n1000000000000000004\n91",
    ];
    for text in lists {
        let (status, error) = with_number(text, &text.replace(|c: char| !c.is_ascii_digit(), ""));
        assert!(status == 2 && error.contains("may be a list"), "{text:?}: {error}");
    }
}

#[test]
fn groups_and_lines_with_one_reading_are_joined() {
    let numbers = [
        "1 000 003",
        "1,000,003",
        "1,009",
        "1000\n0003",
        "2,147,483,647",
        "2\\\n3\\\n5\\\n7",
        "2_3_5_7",
        "p=17014\n11834\n60469\n2317;",
        "170,141,183,460,46\n9,231,731,687,303,7\n15,884,105,727",
        "170,141,183,460,469,231,\n731,687,303,715,884,105,727",
        "17014118346046923173\n1687303715884105727",
        "1701411834604692\n3173168730371588\n4105728",
        "17014 11834 60469 23173 16873 03715 88410 5728",
        "1701411834 6046923173 1687303715 884105727",
        "the prime = 17014118346\n469231731687303715\n884105727;",
    ];
    for text in numbers {
        let (status, error) = with_number(text, &text.replace(|c: char| !c.is_ascii_digit(), ""));
        assert!(status < 2, "{text:?}: {error}");
    }
}

#[test]
fn another_number_or_an_unclear_one_fails() {
    let (status, out, _) = ecverify(&["--number", "2305843009213693953", SMALL], b"");
    assert!(status == 1 && out.contains("REJECTED: it is about a number other"), "{out}");
    let unclear = [
        ("2.3e18", "lost digits"),
        ("230…951", "lost digits"),
        ("2^61-1", "decimal digits"),
        ("2^61-1=2305843009213693951", "decimal digits"),
        ("23,05843009213693951", "a list"),
        ("", "no digits"),
    ];
    for (number, cause) in unclear {
        let (status, _, error) = ecverify(&["--number", number, SMALL], b"");
        assert!(status == 2 && error.contains(cause), "{number}: {error}");
    }
}

#[test]
fn a_limit_is_no_verdict() {
    assert_eq!(ecverify(&["--max-bits", "61", SMALL], b"").0, 0);
    let (status, out, _) = ecverify(&["--max-bits", "60", SMALL], b"");
    assert!(status == 1 && out.contains("NOT CHECKED: past a limit"), "{out}");
    let degree = common::clause("degree 65").to_cbor();
    let line = "-: NOT CHECKED: step 1, past a limit: the ring's degree is over 64\n";
    assert_eq!(ecverify(&["-"], &degree), (1, line.into(), "".into()));
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    let object = &json(&[file.path().to_str().unwrap()], b"")[0];
    assert_eq!((&object["check"], &object["file_sha256"]), (&json!("limit"), &Value::Null));
}

#[test]
fn progress_gives_the_time_left() {
    assert_eq!(report::progress(0.25, 2500), " 25.0% 2:05:00 left");
    assert_eq!(report::progress(0.5, 61), " 50.0% 0:01:01 left");
}

/// What a terminal shows of a certificate that takes minutes, up to its first line of progress.
#[test]
#[cfg(target_os = "linux")]
fn a_terminal_shows_progress() {
    let mut certificate = common::clause("Mersenne");
    let ecprove_schema::Step::Field(step) = &mut certificate.steps[0] else { panic!() };
    step.order[0].1 = 216_091;
    certificate.n = (rug::Integer::from(1) << 216_091) - 1;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, certificate.to_cbor()).unwrap();
    let line = format!("timeout --foreground 60 {PROGRAM} {}", file.path().display());
    let mut script = Command::new("script");
    script.args(["-qc", &line, "/dev/null"]).stdin(Stdio::null()).stdout(Stdio::piped());
    let mut terminal = script.spawn().unwrap();
    let mut shown = Vec::new();
    BufReader::new(terminal.stdout.as_mut().unwrap()).read_until(b'\r', &mut shown).unwrap();
    // Closing the terminal hangs up the program.
    terminal.kill().and_then(|()| terminal.wait()).unwrap();
    let shown = String::from_utf8(shown).unwrap();
    assert!(shown.contains("% ") && shown.ends_with(" left\x1b[K\r"), "{shown:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_has_its_progress_wiped_before_the_verdict() {
    let line = format!("{PROGRAM} {SMALL}");
    let (_, shown, _) = crate::run(Command::new("script").args(["-qc", &line, "/dev/null"]), b"");
    assert!(shown.starts_with("\x1b[K\rvalid/small.cbor: PRIME"), "{shown:?}");
}
