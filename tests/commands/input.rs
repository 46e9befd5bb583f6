//! Numbers as people save and paste them.

use ecprove::{Integer, evaluate};
use ecprove_tests::{pipe, program};

use crate::{ecprove, ecprove_in, feed};

const M127: &str = "170141183460469231731687303715884105727";

fn split(text: &str, width: usize, separator: &str) -> String {
    let pieces = text.as_bytes().chunks(width).map(String::from_utf8_lossy);
    Vec::from_iter(pieces).join(separator)
}

/// Forms of 2^127 − 1 that hold nothing but its decimal digits.
fn plain_forms() -> Vec<Vec<u8>> {
    let mut texts = vec![
        format!("\u{feff}{M127}"),
        format!("\r\n{M127}\r\n\r\n"),
        format!("# one\n// two\n\\\\ three\n\n  {M127}\t\n#4"),
        format!("N = {M127}"),
        format!("{M127};"),
        format!("p={};\n", split(M127, 7, "\n")),
        split(M127, 20, "\n"),
        split(M127, 16, "\r\n"),
        split(M127, 16, "\r"),
        split(M127, 5, "\\\n"),
        split(M127, 30, " \\\r\n  "),
        split(M127, 5, " "),
        split(M127, 10, " "),
        split(&split(M127, 5, " "), 24, "\n"),
        split(&split(M127, 3, ","), 20, "\n"),
    ];
    let separators = [" ", "\u{2009}", "\u{202f}", "\u{a0}", "_", ","];
    texts.extend(separators.map(|separator| split(M127, 3, separator)));
    let mut forms: Vec<_> = texts.into_iter().map(String::into_bytes).collect();
    for text in [format!("\u{feff}{M127}\r\n"), M127.to_owned()] {
        forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    forms
}

#[test]
fn both_programs_read_each_plain_form() {
    let directory = tempfile::tempdir().unwrap();
    let certificate = ecprove(&[M127]).bytes();
    for form in plain_forms() {
        std::fs::write(directory.path().join("n"), &form).unwrap();
        let shown = String::from_utf8_lossy(&form);
        let read = ecprove_in(directory.path(), &["eval", "@n"]);
        assert_eq!(read.code, 0, "{shown}: {}", read.stderr);
        assert_eq!(read.text().trim(), M127, "{shown}");
        let mut verifier = program("ecverify");
        verifier
            .current_dir(&directory)
            .args(["-", "--number", "@n"]);
        assert!(
            pipe(&mut verifier, &certificate).status.success(),
            "{shown}"
        );
    }
}

#[test]
fn a_number_comes_as_an_argument_a_file_or_standard_input() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("n.txt"), "97\n").unwrap();
    let expected = ecprove(&["97"]).bytes();
    assert_eq!(ecprove_in(directory.path(), &["@n.txt"]).bytes(), expected);
    assert_eq!(feed(&["-"], b"97").bytes(), expected);
    ecprove_in(directory.path(), &["n.txt"]).fails(2, "write @n.txt");
    feed(&["-"], b"\n# nothing\n").fails(2, "there is no number");
    feed(&["-"], b"2\xd73").fails(2, "save the file as UTF-8");
}

#[test]
fn pasted_signs_and_hexadecimal_mean_the_clean_number() {
    let ones = split(&"f".repeat(30), 2, ":");
    for form in [
        "2¹²⁷ − 1".to_owned(),
        "2 × 2^126 – 1".into(),
        "2·2**126 - 1 # Lucas, 1876".into(),
        "\"2^127-1\",,".into(),
        "２^１２７\u{200b}-1".into(),
        "M127 := (2^127\n  - 1);".into(),
        "2^127 -\n1".into(),
        format!("0x7{}", "F".repeat(31)),
        format!("0x7{}", split(&"f".repeat(31), 16, "\n")),
        format!("7f:{ones}"),
        format!("prime1:\n    00:7f:{}\n", split(&ones, 24, "\n    ")),
        format!("P:   \r\n    7F:{ones}"),
    ] {
        assert_eq!(evaluate(&form).expect(&form).0.to_string(), M127, "{form}");
    }
    assert_eq!(evaluate("ab:cd").unwrap().0, 0xabcd);
    assert_eq!(evaluate("norm(2+3√−17)").unwrap().0, 157);
    assert_eq!(evaluate("Phi(3,100)").unwrap().0, 10_101);
    assert_eq!(evaluate("nextprime(1,000)").unwrap().0, 1009);
}

#[test]
fn what_is_ambiguous_is_refused_with_the_reason() {
    let primes = [1_u32, 2, 3].map(|i| (Integer::from(u128::MAX / 8) * i).next_prime());
    let same_width = format!("{}\n{}\n", primes[2], primes[2].clone().next_prime());
    for (text, reason) in [
        (
            "101\n103\n107",
            "line 2: these lines could be one number or a list",
        ),
        (&same_width, "could be one number or a list"),
        (
            &format!("{}\n{}", primes[0], primes[2]),
            "could be one number or a list",
        ),
        ("2^127-1\n2^89-1", "could be one number or a list"),
        ("7\n-5", "could be one number or a list"),
        ("7 11 13", "could be one number or a list"),
        ("1000003 1000033", "could be one number or a list"),
        ("101, 103", "do not mark thousands"),
        ("10,03", "do not mark thousands"),
        ("1.23e45", "may have been rounded"),
        ("1E+21", "may have been rounded"),
        ("1.000.003", "decimal point or mark thousands"),
        ("170141...105727", "shortened"),
        ("170141 … 105727", "shortened"),
        ("170141[...]105727", "shortened"),
        ("C3F1", "needs 0x"),
        ("7f:f", "two hexadecimal digits"),
        ("5!!", "double factorial"),
    ] {
        let error = evaluate(text).expect_err(text).to_string();
        assert!(error.contains(reason), "{text}: {error}");
    }
}

#[test]
fn joining_unmarked_lines_is_said_aloud() {
    let run = feed(&["eval", "-"], split(M127, 20, "\n").as_bytes());
    assert_eq!(run.stderr, "reading 2 lines of digits as one number\n");
}
