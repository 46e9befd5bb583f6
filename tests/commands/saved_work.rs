//! What a run removes from a checkpoint's directory, and what it leaves there.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use ecprove_tests::pipe;
use tempfile::{TempDir, tempdir};

use crate::{Run, ecprove, ecprove_in, verified};

const PRIME: &str = "2^127-1";
/// Files of somebody else, with names close to ours.
const STRANGERS: [&str; 6] = [
    ".ecprove-notes.tmp",
    "model.ckpt",
    "notes.txt",
    "passed-exams",
    "step-1000-d41d8cd98f00b204e9800998ecf8427e.ckpt",
    "step-1000.ckpt",
];

/// The ID in the names of a number's files.
fn id(number: &str) -> String {
    let decimal = ecprove(&["eval", number]).text();
    let digest = pipe(&mut Command::new("sha256sum"), decimal.trim().as_bytes());
    Run::from(digest).text()[..16].into()
}

fn names(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).unwrap();
    let mut names = Vec::from_iter(entries.map(|e| e.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

/// A directory to work in, and in it a checkpoint of [`PRIME`] that a run with these options has left.
fn with_checkpoint(name: &str, options: &[&str]) -> (TempDir, PathBuf) {
    let home = tempdir().unwrap();
    let arguments = [&[PRIME, "--checkpoint", name], options].concat();
    ecprove_in(home.path(), &arguments).bytes();
    let directory = home.path().join(name);
    (home, directory)
}

fn with_default_checkpoint(options: &[&str]) -> (TempDir, PathBuf) {
    with_checkpoint(&format!("ecprove-{}.checkpoint", id(PRIME)), options)
}

fn add_strangers(directory: &Path) {
    fs::create_dir_all(directory).unwrap();
    for name in STRANGERS {
        fs::write(directory.join(name), "precious").unwrap();
    }
}

/// Locks a checkpoint as every release does.
fn locked(directory: &Path) -> File {
    let file = File::create(directory.join(".lock")).unwrap();
    file.lock().unwrap();
    file
}

#[test]
fn a_run_that_is_shut_out_of_a_checkpoint_removes_nothing() {
    let (home, directory) = with_default_checkpoint(&[]);
    let (_lock, before) = (locked(&directory), names(&directory));
    let run = ecprove_in(home.path(), &[PRIME]);
    assert!(run.stderr.contains("saves nothing"), "{run:?}");
    verified(&run.bytes());
    assert_eq!(names(&directory), before);

    let directory = home.path().join(format!("ecprove-{}.checkpoint", id("91")));
    fs::create_dir(&directory).unwrap();
    let _lock = locked(&directory);
    ecprove_in(home.path(), &["91"]).fails(1, "factor 7");
    assert_eq!(names(&directory), [".lock"]);
}

#[test]
fn a_finished_run_clears_away_its_own_files_and_no_others() {
    let (home, directory) = with_default_checkpoint(&[]);
    let draft = directory.join(".ecprove-killed.tmp");
    fs::copy(directory.join("number.ckpt"), draft).unwrap();
    ecprove_in(home.path(), &[PRIME]).bytes();
    assert!(!directory.exists());

    let (home, directory) = with_default_checkpoint(&[]);
    add_strangers(&directory);
    let run = ecprove_in(home.path(), &[PRIME]);
    assert!(run.stderr.contains("resuming from"), "{run:?}");
    run.bytes();
    assert_eq!(names(&directory), STRANGERS);
}

#[test]
fn a_chain_of_another_method_stays_until_a_run_follows_it() {
    let (home, directory) = with_default_checkpoint(&["--method", "ecpp"]);
    fs::remove_file(directory.join(".lock")).unwrap();
    let before = names(&directory);
    ecprove_in(home.path(), &[PRIME, "--method", "field"]).bytes();
    assert_eq!(names(&directory), before);
    ecprove_in(home.path(), &[PRIME, "--method", "ecpp"]).bytes();
    assert!(!directory.exists());
}

#[test]
fn a_batch_clears_away_a_checkpoint_as_a_single_run_does() {
    let name = format!("out/prime-{}.checkpoint", id(PRIME));
    let batch = |home: &TempDir| {
        fs::write(home.path().join("list"), PRIME).unwrap();
        let arguments = ["batch", "list", "--out", "out", "--threads", "2"];
        ecprove_in(home.path(), &arguments).bytes();
    };
    let (home, directory) = with_checkpoint(&name, &[]);
    let (_lock, before) = (locked(&directory), names(&directory));
    batch(&home);
    assert_eq!(names(&directory), before);

    let (home, directory) = with_checkpoint(&name, &[]);
    add_strangers(&directory);
    batch(&home);
    assert_eq!(names(&directory), STRANGERS);
}

#[test]
fn a_file_of_somebody_else_is_never_called_damaged() {
    let home = tempdir().unwrap();
    add_strangers(home.path());
    fs::create_dir(home.path().join("weights.ckpt")).unwrap();
    verified(&ecprove_in(home.path(), &[PRIME, "--checkpoint", "."]).bytes());

    let in_the_way = home.path().join("number.ckpt");
    fs::write(&in_the_way, "precious").unwrap();
    let run = ecprove_in(home.path(), &[PRIME, "--checkpoint", "."]);
    run.fails(
        2,
        "number.ckpt is not known to be a file that ecprove wrote",
    );
    assert!(!run.stderr.contains("damaged") && !run.stderr.contains("delete"));
    for name in STRANGERS.iter().chain(&["number.ckpt"]) {
        assert_eq!(fs::read(home.path().join(name)).unwrap(), b"precious");
    }
}

#[test]
fn a_composite_leaves_its_checkpoint_free_for_the_corrected_number() {
    let home = tempdir().unwrap();
    let directory = home.path().join("work");
    let run = |number| ecprove_in(home.path(), &[number, "--checkpoint", "work"]);
    run("2^137-1").fails(1, "not prime");
    assert!(!directory.exists());

    fs::create_dir(&directory).unwrap();
    run("2^4483-1").fails(1, "not prime");
    assert_eq!(names(&directory), [""; 0]);

    add_strangers(&directory);
    run("2^137-1").fails(1, "not prime");
    assert_eq!(names(&directory), STRANGERS);
    verified(&run(PRIME).bytes());

    let before = names(&directory);
    run("2^137-1").fails(2, "is for another number");
    assert_eq!(names(&directory), before);
}
