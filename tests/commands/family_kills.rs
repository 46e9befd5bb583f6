//! `ecprove family`, killed at each stage of its work.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use ecprove_tests::{program, project};
use sha2::{Digest, Sha256};

use crate::family::{arguments, family, indices, rows};
use crate::family_files::{res64, survivors};

/// A search that is killed when this is dropped.
struct Running(Child);

impl Running {
    fn start(directory: &Path, options: &str) -> Self {
        let mut command = program("ecprove");
        command.current_dir(directory).args(arguments(options));
        Self(
            command
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }

    fn until<T>(&mut self, mut seen: impl FnMut() -> Option<T>) -> T {
        loop {
            if let Some(seen) = seen() {
                return seen;
            }
            assert!(self.0.try_wait().unwrap().is_none(), "it ended too soon");
            sleep(Duration::from_millis(5));
        }
    }

    /// Lets time pass with no work done, so that a save falls due however quick the machine is.
    #[cfg(target_os = "linux")]
    fn hold(&mut self, after_ticks: u32, time: Duration) {
        let id = self.0.id().to_string();
        let ticks = || {
            let status = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
            status.split(' ').nth(13)?.parse::<u32>().ok()
        };
        self.until(|| ticks().filter(|&ticks| ticks >= after_ticks));
        let signal = |name: &str| {
            let sent = Command::new("sh")
                .args(["-c", &format!("kill -{name} {id}")])
                .status();
            assert!(sent.unwrap().success());
        };
        signal("STOP");
        sleep(time);
        signal("CONT");
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn file_ending(directory: &Path, ending: &str) -> Option<PathBuf> {
    let files = fs::read_dir(directory.join("out")).ok()?;
    let mut paths = files.filter_map(|file| Some(file.ok()?.path()));
    paths.find(|path| path.extension().is_some_and(|found| found == ending))
}

/// Changes the last word of the file's records, and mends its checksum.
fn forge(path: &Path, word: &str) {
    let text = fs::read_to_string(path).unwrap();
    let records = text.rsplit_once("\nsha256").unwrap().0;
    let body = format!("{} {word}\n", records.rsplit_once(' ').unwrap().0);
    fs::write(path, format!("{body}sha256 {:x}\n", Sha256::digest(&body))).unwrap();
}

/// Standard output and the table of residues, and standard error.
fn results(directory: &Path, options: &str) -> ([String; 2], String) {
    let run = family(directory, options);
    let stderr = run.stderr.clone();
    let printed = run.text();
    (
        [
            printed,
            fs::read_to_string(directory.join("r.tsv")).unwrap(),
        ],
        stderr,
    )
}

fn undisturbed(options: &str) -> [String; 2] {
    results(tempfile::tempdir().unwrap().path(), options).0
}

#[test]
#[cfg(target_os = "linux")]
fn a_kill_during_the_sieve_changes_nothing() {
    let options = "--iota 2+3*sqrt(-17) --k 3 --gamma 1..50 --n 41..80 --sieve-to 10^8 --threads 1 \
                   --residues r.tsv";
    let directory = tempfile::tempdir().unwrap();
    let mut search = Running::start(directory.path(), options);
    search.hold(10, Duration::from_millis(1_100));
    let path = search.until(|| file_ending(directory.path(), "sieve"));
    drop(search);
    let saved = fs::read_to_string(&path).unwrap();
    assert!(!saved.contains("sieved 100000001 "), "the sieve was over");

    let (resumed, stderr) = results(directory.path(), options);
    assert!(
        stderr.contains("resuming from") && stderr.contains(".sieve"),
        "{stderr}"
    );
    assert!(resumed[0].lines().count() > 3);
    assert_eq!(resumed, undisturbed(options));
    assert_eq!(file_ending(directory.path(), "sieve"), None);
}

#[test]
#[cfg(target_os = "linux")]
fn a_kill_during_a_long_test_changes_nothing() {
    let scope = "--iota (1+sqrt(-7))/2 --gamma 2 --n 36007..36009 --sieve-to 100";
    let options = format!("{scope} --backend gmp --threads 1 --residues r.tsv");
    let directory = tempfile::tempdir().unwrap();
    let [n] = &survivors(directory.path(), scope)[..] else {
        panic!("one candidate should survive");
    };
    let mut search = Running::start(directory.path(), &options);
    search.hold(20, Duration::from_millis(10_100));
    let path = search.until(|| file_ending(directory.path(), "test"));
    drop(search);
    let saved = fs::read_to_string(&path).unwrap();
    let rounds: u32 = saved
        .lines()
        .nth(3)
        .unwrap()
        .split(' ')
        .nth(2)
        .unwrap()
        .parse()
        .unwrap();
    assert!((1..36_000).contains(&rounds), "the test was over");

    // Any back end takes up the state.
    let (resumed, stderr) = results(directory.path(), &format!("{scope} --residues r.tsv"));
    assert!(
        stderr.contains("resuming from") && stderr.contains(".test"),
        "{stderr}"
    );
    assert!(resumed[1].ends_with(&format!("\t{}\n", res64(n))));
    assert_eq!(resumed[1].lines().count(), 2);
    assert!(!path.exists());
}

#[test]
fn many_kills_leave_each_row_once() {
    // GMP is slow enough that many saves fall due.
    let options =
        "--iota 2+I --gamma 2..80 --n 1000..1150 --backend gmp --threads 2 --residues r.tsv";
    let directory = tempfile::tempdir().unwrap();
    let length = || fs::metadata(directory.path().join("r.tsv")).map_or(0, |file| file.len());
    for _ in 0..2 {
        let before = length().max(14);
        Running::start(directory.path(), options).until(|| (length() > before).then_some(()));
    }
    assert_eq!(results(directory.path(), options).0, undisturbed(options));
}

/// A copy of the frozen files of one search.
fn thawed(name: &str) -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    let out = directory.path().join("out");
    fs::create_dir(&out).unwrap();
    for file in fs::read_dir(project("tests/archive/searches").join(name)).unwrap() {
        let file = file.unwrap();
        fs::copy(file.path(), out.join(file.file_name())).unwrap();
    }
    directory
}

#[test]
fn a_progress_file_that_stops_within_a_row_resumes() {
    let options = "--iota 2+3*sqrt(-17) --k 3 --digits 90 --count 14";
    let directory = thawed("progress");
    let run = family(directory.path(), &format!("{options} --residues r.tsv"));
    assert!(run.stderr.contains("resuming from"), "{run:?}");
    assert_eq!(
        run.text(),
        family(tempfile::tempdir().unwrap().path(), options).text()
    );
    let table = fs::read_to_string(directory.path().join("r.tsv")).unwrap();
    assert!(table.lines().count() > 10 && !table.contains("\t38\t"));
}

#[test]
fn a_saved_sieve_is_used_unless_it_is_damaged() {
    let options = "--iota (1+sqrt(-7))/2 --gamma 2 --n 300..700";
    let all = "319 375 467 489 494 543 643 684";
    let deep = format!("{options} --sieve-to 10^6");
    let left = survivors(thawed("sieve").path(), options);
    assert!(left.len() < survivors(tempfile::tempdir().unwrap().path(), &deep).len());
    assert_eq!(indices(&rows(thawed("sieve").path(), options)), all);

    let directory = thawed("sieve");
    let path = file_ending(directory.path(), "sieve").unwrap();
    fs::write(
        &path,
        fs::read_to_string(&path)
            .unwrap()
            .replace("sieved ", "sieved 1"),
    )
    .unwrap();
    let run = family(directory.path(), options);
    assert!(
        run.stderr
            .contains(".sieve is damaged: its work will be done again"),
        "{run:?}"
    );
    assert_eq!(indices(&rows(directory.path(), options)), all);
}

#[test]
fn a_saved_test_goes_on_from_its_state() {
    let scope = "--iota (1+sqrt(-7))/2 --gamma 2 --n 36007..36009 --sieve-to 100";
    let options = format!("{scope} --residues r.tsv");
    let expected = undisturbed(&options);
    assert_eq!(results(thawed("test").path(), &options).0, expected);
    let directory = thawed("test");
    forge(&file_ending(directory.path(), "test").unwrap(), "5");
    assert_ne!(results(directory.path(), &options).0, expected);
}

#[test]
fn a_double_check_that_resumes_names_its_saved_difference() {
    let directory = thawed("differences");
    let table = "gamma\tn\tres64\n1+sqrt(-1)\t40\tD928C6C3DEADBEEF\n";
    fs::write(directory.path().join("r.tsv"), table).unwrap();
    let options = "--iota 2+I --gamma 1+I --n 20..40 --residues r.tsv";
    let run = family(directory.path(), options);
    let warning = "n = 40 has the residue D928C6C335509F6D, but r.tsv says";
    assert!(run.code == 2 && run.stderr.contains(warning), "{run:?}");
}
