//! Output that must not mislead: where it goes, and what a name can put in it.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::Command;

use ecprove_tests::{pipe, program};

use crate::{Run, ecprove, ecprove_in, feed, verified};

/// Runs a shell's line, in which `ecprove` is the program under test.
pub fn shell(directory: &Path, line: &str) -> Run {
    let mut shell = Command::new("sh");
    let line = line.replace("ecprove", "\"$0\"");
    shell.current_dir(directory).args(["-c", &line]);
    pipe(shell.arg(program("ecprove").get_program()), b"").into()
}

#[test]
fn a_name_for_an_open_file_adds_to_it() {
    let directory = tempfile::tempdir().unwrap();
    let certificate = ecprove(&["97", "--format", "hex"]).text();
    for target in [
        "/dev/stdout >> log",
        "/dev/fd/1 >> log",
        "/proc/self/fd/1 >> log",
        "link >> log",
        "/dev/stderr 2>> log",
        "/dev/fd/3 3>> log",
    ] {
        let line = format!(
            "echo old > log; ln -sf /dev/stdout link; ecprove -q 97 --format hex -o {target}"
        );
        shell(directory.path(), &line).bytes();
        let log = fs::read_to_string(directory.path().join("log")).unwrap();
        assert_eq!(log, format!("old\n{certificate}"), "{target}");
    }
}

#[test]
fn a_closed_output_is_an_error_and_a_discarded_one_is_not() {
    let directory = tempfile::tempdir().unwrap();
    let run = |line| shell(directory.path(), line);
    for line in [
        "ecprove 97 >&-",
        "ecprove 97 -o /dev/stdout >&-",
        "ecprove eval 97 >&-",
    ] {
        run(line).fails(2, "cannot write to standard output: it is closed");
    }
    run("ecprove 97 1</dev/null").fails(2, "for reading only");
    for line in [
        "ecprove 97 >/dev/null",
        "ecprove 97 1<>/dev/null",
        "ecprove 97 -o cert >&-",
    ] {
        run(line).bytes();
    }
}

#[test]
fn a_name_or_a_note_cannot_forge_a_line() {
    let directory = tempfile::tempdir().unwrap();
    for mark in ['\n', '\r', '\u{85}', '\u{2028}', '\u{202e}', '\u{2067}'] {
        let name = format!("a{mark}15: PRIME");
        fs::write(directory.path().join(&name), "91\n").unwrap();
        let (at, below, option) = (
            format!("@{name}x"),
            format!("{name}/x"),
            format!("--{name}"),
        );
        for arguments in [
            &[name.as_str()][..],
            &[&at],
            &["97", "-o", &below],
            &["2^89-1", "--checkpoint", &below],
            &["97", "--method", &name],
            &["97", &option],
            &["inspect", &name],
            &["convert", &name],
            &["batch", &name, "--out", &format!("{name} out")],
            &["batch", &name, "--dry-run", "--column", &name],
        ] {
            let run = ecprove_in(directory.path(), arguments);
            assert!(run.stderr.contains("15: PRIME"), "{arguments:?}: {run:?}");
            assert!(!run.stderr.contains(&name), "{arguments:?}: {run:?}");
        }
        let certificate = ecprove(&["97", "--note", &name]).bytes();
        let json = feed(&["inspect", "--json", "-"], &certificate).text();
        assert!(!json.contains(&name), "{json}");
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        assert_eq!(json["unchecked_note"], name);
    }
}

/// A prime whose certificate has between 1,024 and 1,536 bytes, which `ulimit -f` counts in 512s.
const LIMITED: &str = "2^3217-1";

#[test]
fn a_limit_on_file_size_loses_no_certificate() {
    let directory = tempfile::tempdir().unwrap();
    let run = |line: String| shell(directory.path(), &format!("export TMPDIR=.; {line}"));
    let whole = run(format!("ecprove {LIMITED}")).bytes();
    assert!((1024..1536).contains(&whole.len()), "{}", whole.len());
    let in_message = |run: Run| {
        run.fails(2, "File too large");
        let (_, text) = run.stderr.split_once("hexadecimal text:\n").unwrap();
        verified(text.as_bytes())
    };
    for output in ["-o cert", "> cut"] {
        let rescued = in_message(run(format!("ulimit -f 1; ecprove {LIMITED} {output}")));
        assert!(rescued.to_cbor() == whole);
    }
    in_message(run(
        "ulimit -f 1; echo '2^3217-1' | ecprove batch - --out D".into(),
    ));
    let logged = "mkdir L; cd L; ulimit -f 1; ecprove 2^3217-1 -o cert 2>log; cat *.parts-*/*";
    assert!(run(logged.into()).bytes() == whole);
    let log = fs::read_to_string(directory.path().join("L/log")).unwrap();
    assert!(log.contains("it is saved in parts"), "{log}");
    // The record of the number itself is too long.
    let long = run("ulimit -f 1; ecprove 2^4423-1 --checkpoint saved".into());
    assert_eq!(verified(&long.bytes()).n.significant_bits(), 4423);
    run("ulimit -f 0; ecprove 97 -o cert".into()).fails(2, "cannot write cert: File too large");

    let run = run(format!(
        "ulimit -f 3; ecprove {LIMITED} --format hex -o cert"
    ));
    run.fails(2, ".cbor instead");
    let name = run.stderr.split(' ').find(|word| word.ends_with(".cbor"));
    assert!(fs::read(directory.path().join(name.unwrap())).unwrap() == whole);
}

#[test]
fn a_record_past_the_limit_on_file_size_does_not_keep_the_others_from_the_disk() {
    let directory = tempfile::tempdir().unwrap();
    let line = "ecprove 'nextprime(7^150)' --method ecpp --threads 1 --checkpoint";
    let saved = |name: &str, kind: &str| {
        let entries = fs::read_dir(directory.path().join(name)).unwrap().flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(kind))
            .count()
    };
    shell(directory.path(), &format!("{line} all")).bytes();
    let run = shell(directory.path(), &format!("ulimit -f 1; {line} some"));
    assert_eq!(run.stderr.matches("File too large").count(), 1, "{run:?}");
    verified(&run.bytes());
    assert!(saved("some", "step") < saved("all", "step"));
    assert_eq!(saved("some", "passed"), saved("all", "passed"));
}
