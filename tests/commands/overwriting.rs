//! No output replaces an input of the same command.
#![cfg(target_os = "linux")]

use std::fs;

use tempfile::tempdir;

use crate::output::shell;

/// After `setting`, `line` is refused, and the file `kept` is as it was.
#[track_caller]
fn refused(setting: &str, line: &str, kept: &str) {
    let home = tempdir().unwrap();
    shell(home.path(), setting).bytes();
    let read = || fs::read(home.path().join(kept)).unwrap();
    let before = read();
    let run = shell(home.path(), line);
    assert!(read() == before, "{line}");
    run.fails(2, "would overwrite");
}

#[test]
fn a_certificate_replaces_no_input_under_any_name() {
    for line in [
        "ecprove @n -o n",
        "ecprove @n -o ./d/../n",
        "ecprove @n -o soft",
        "ecprove @soft -o n",
        "ecprove @n -o hard",
        "ecprove - -o n < n",
        "ecprove @- -o n < n",
        "ecprove @/dev/stdin -o n < n",
        "ecprove @n >> n",
        "ecprove @n 1<> n",
        "ecprove @n -o /dev/fd/3 3>> n",
        "ecprove 389 --factor @n -o n",
        "ecprove 389 --prime @n -o n",
        "ECPROVE_JOB_REPORT=n ecprove @n -o cert",
    ] {
        refused("echo 97 > n; ln -s n soft; ln n hard; mkdir d", line, "n");
    }
    for line in [
        "ecprove convert c -o c --format hex",
        "ecprove convert - -o c --format hex < c",
    ] {
        refused("ecprove 97 -o c", line, "c");
    }
}

#[test]
fn what_is_not_read_or_holds_nothing_is_written_as_ever() {
    let home = tempdir().unwrap();
    for line in [
        "echo 97 > n; cp n copy; ecprove @n -o copy; ecprove verify copy",
        "echo old > c; ecprove 97 -o c < c; ecprove verify c",
        "echo 97 > 97; ecprove 97 -o 97; ecprove verify 97",
        "mkdir D; echo 97 > D/prime-list.cbor; ecprove batch D/prime-list.cbor --out D",
    ] {
        shell(home.path(), &format!("set -e; {line}")).bytes();
    }
}

#[test]
fn a_batch_replaces_its_list_with_none_of_its_files() {
    let proved = "echo 97 | ecprove batch - --out D --format coq";
    for line in [
        "ecprove batch D/index.csv --out D",
        "ecprove batch - --out D < D/index.csv",
        "ecprove batch D/index.csv --out new/../D",
    ] {
        refused(proved, line, "D/index.csv");
    }
    for file in ["D/prime-*.cbor", "D/prime_*.v", "D/.index.csv.lock"] {
        let setting = format!("{proved}; f=$(echo {file}); echo 97 > $f; ln -s $f list");
        refused(&setting, "ecprove batch list --out D --format coq", "list");
    }
}

#[test]
fn a_site_replaces_nothing_that_was_given_to_publish() {
    let site = "ecprove 97 -o a; ecprove 101 -o b; ecprove publish a --out S";
    refused(
        site,
        "ecprove publish b S/index.html --out S",
        "S/index.html",
    );
    for file in ["S/offline/*.js", "S/certificates/*.cbor"] {
        let setting = format!("{site}; cp b {file}; ln -s {file} given");
        refused(&setting, "ecprove publish given a --out S", "given");
    }
}
