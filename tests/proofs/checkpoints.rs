use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ecprove::{Checkpoint, Error, Event, Integer, Method, Options};
use ecprove_tests::{program, project};
use tempfile::tempdir;

use super::{methods, number, options, proved};

/// Each record of one kind, with what shows whether it has been written again.
fn records(directory: &Path, kind: &str) -> BTreeMap<String, (u64, i64)> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let record = |entry: fs::DirEntry| {
        let (name, data) = (
            entry.file_name().into_string().ok()?,
            entry.metadata().ok()?,
        );
        name.starts_with(kind)
            .then(|| (name, (data.ino(), data.mtime_nsec())))
    };
    entries.filter_map(record).collect()
}

fn saving_in(directory: &Path) -> Options {
    let mut options = options(Method::Auto);
    options.checkpoint = Checkpoint::In(directory.into());
    options
}

fn start(n: &Integer, directory: &Path, output: &Path) -> Child {
    let mut command = program("ecprove");
    command
        .args([
            &n.to_string(),
            "--threads",
            "1",
            "--no-verify",
            "--checkpoint",
        ])
        .arg(directory)
        .arg("-o")
        .arg(output);
    command.stderr(Stdio::null()).spawn().unwrap()
}

/// Whether the run was killed once `ripe` held, rather than ending first.
fn kill_when(mut run: Child, ripe: impl Fn() -> bool) -> bool {
    while run.try_wait().unwrap().is_none() && !ripe() {
        std::thread::sleep(Duration::from_millis(1));
    }
    run.kill().unwrap();
    let status = run.wait().unwrap();
    assert!(status.code().is_none_or(|code| code == 0), "{status}");
    !status.success()
}

#[test]
fn a_run_that_is_killed_in_either_phase_resumes_and_redoes_nothing_saved() {
    let (n, home) = (number("nextprime(7^700)"), tempdir().unwrap());
    let (directory, output) = (home.path().join("work"), home.path().join("cert.cbor"));
    let saved = || {
        records(&directory, "plan")
            .into_iter()
            .chain(records(&directory, "step"))
            .collect::<Vec<_>>()
    };
    let (mut before, mut kills) = (Vec::new(), [0, 0]);
    while kill_when(start(&n, &directory, &output), || {
        saved().len() >= before.len() + 8
    }) {
        kills[usize::from(!records(&directory, "step").is_empty())] += 1;
        let after = saved();
        assert!(before.iter().all(|record| after.contains(record)));
        before = after;
    }
    assert!(kills[0] >= 2 && kills[1] >= 2, "{kills:?}");
    let mut unbroken = options(Method::Auto);
    unbroken.threads = 1;
    assert!(fs::read(output).unwrap() == proved(&n, &unbroken).to_cbor());
}

/// Runs with `options`, and returns every event but progress.
fn events(
    n: &Integer,
    mut options: Options,
    on_progress: impl Fn(usize) + Send + Sync + 'static,
) -> Vec<Event> {
    let seen = Arc::new(Mutex::new((0, Vec::new())));
    let shared = Arc::clone(&seen);
    options.observer = Some(Arc::new(move |event| {
        let (count, others) = &mut *shared.lock().unwrap();
        match event {
            Event::Progress {
                stage: "finding the chain",
                ..
            } => {
                *count += 1;
                on_progress(*count);
            }
            Event::Progress { .. } => {}
            other => others.push(other.clone()),
        }
    }));
    proved(n, &options);
    seen.lock().unwrap().1.clone()
}

#[test]
fn a_failing_disk_is_reported_once_and_caught_up_with() {
    let (n, home) = (number("nextprime(7^250)"), tempdir().unwrap());
    let (directory, aside) = (home.path().join("work"), home.path().join("aside"));
    let path = directory.clone();
    let seen = events(&n, saving_in(&directory), move |count| match count {
        3 => fs::rename(&path, &aside)
            .and_then(|()| fs::write(&path, "in the way"))
            .unwrap(),
        9 => fs::remove_file(&path)
            .and_then(|()| fs::rename(&aside, &path))
            .unwrap(),
        _ => {}
    });
    assert!(
        matches!(&seen[..], [Event::Checkpointing(_), Event::Warning(text)] if text.contains("cannot write")),
        "{seen:?}"
    );
    let steps = proved(&n, &options(Method::Auto)).steps.len();
    assert_eq!(
        [
            records(&directory, "plan").len(),
            records(&directory, "step").len()
        ],
        [steps; 2]
    );
}

#[test]
fn a_short_run_saves_nothing_unasked_and_a_long_one_saves_at_once() {
    let home = tempdir().unwrap();
    let (directory, mut options) = (home.path().join("work"), options(Method::Auto));
    options.checkpoint = Checkpoint::IfLong(directory.clone());
    assert!(events(&number("nextprime(7^100)"), options, |_| ()).is_empty() && !directory.exists());

    let mut command = program("ecprove");
    command
        .args(["2^19937 - 1", "--method", "ecpp", "--threads", "1"])
        .current_dir(&home);
    let run = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let saved = || {
        records(home.path(), "ecprove-")
            .keys()
            .any(|name| home.path().join(name).join("number.ckpt").exists())
    };
    assert!(kill_when(run, saved));
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_named_and_left_alone() {
    let (n, home) = (number("nextprime(7^60)"), tempdir().unwrap());
    let options = saving_in(home.path());
    proved(&n, &options);
    let refused = |n: &Integer, parts: [&str; 2]| {
        let before = records(home.path(), "");
        let outcome = ecprove::prove(n, &options);
        assert!(
            matches!(&outcome, Err(Error::Checkpoint(text)) if parts.iter().all(|part| text.contains(part))),
            "{outcome:?}"
        );
        assert_eq!(records(home.path(), ""), before);
    };
    refused(
        &number("nextprime(7^61)"),
        ["another number", &n.to_string()[..20]],
    );

    let name = records(home.path(), "step").pop_first().unwrap().0;
    let path = home.path().join(&name);
    let text = fs::read_to_string(&path).unwrap();
    for (contents, cause) in [
        (text.replacen("d9d9f7", "d9d9f8", 1), "SHA-256"),
        (text[..text.len() / 2].into(), "SHA-256"),
        (String::new(), "empty"),
        ("<html>\n".into(), "first line"),
        (text.replacen(" 1 ", " 2 ", 1), "version 2"),
    ] {
        fs::write(&path, contents).unwrap();
        refused(&n, [&name, cause]);
    }
    fs::remove_file(path).unwrap();
    proved(&n, &options);
}

#[test]
fn saved_plans_of_another_method_are_not_used() {
    let (n, home) = (number("3 * 2^189 + 1"), tempdir().unwrap());
    let mut options = saving_in(home.path());
    assert_eq!(methods(&proved(&n, &options)), ["field"]);
    options.method = Method::Ecpp;
    assert!(
        methods(&proved(&n, &options))
            .iter()
            .all(|&method| method == "ecpp")
    );
}

fn copy_of_archived(name: &str) -> tempfile::TempDir {
    let home = tempdir().unwrap();
    for entry in fs::read_dir(project("tests/archive/checkpoints").join(name))
        .unwrap()
        .flatten()
    {
        fs::copy(entry.path(), home.path().join(entry.file_name())).unwrap();
    }
    home
}

#[test]
fn the_archived_chain_opens_whole() {
    let expected = fs::read(project("tests/archive/checkpoints/chain.cbor")).unwrap();
    let (n, home) = (
        ecprove::Certificate::from_bytes(&expected).unwrap().n,
        copy_of_archived("chain"),
    );
    let before = [records(home.path(), "plan"), records(home.path(), "step")];
    let certificate = proved(&n, &saving_in(home.path()));
    assert!(certificate.to_cbor() == expected);
    assert!(
        ["cm", "field", "ecpp"]
            .iter()
            .all(|method| methods(&certificate).contains(method))
    );
    assert_eq!(
        [records(home.path(), "plan"), records(home.path(), "step")],
        before
    );
}

#[test]
fn the_archived_loops_resume_part_way() {
    let home = copy_of_archived("loops");
    let mut options = saving_in(home.path());
    let leaps = Arc::new(Mutex::new((0.0, Vec::new())));
    let shared = Arc::clone(&leaps);
    options.observer = Some(Arc::new(move |event| {
        if let Event::Progress {
            stage, fraction, ..
        } = event
        {
            let (last, stages) = &mut *shared.lock().unwrap();
            stages.extend((fraction - *last > 0.15).then_some(*stage));
            *last = *fraction;
        }
    }));
    proved(&number("norm(1 + 2 * quadgen(-7)^10484)"), &options);
    assert!(leaps.lock().unwrap().1.contains(&"building the cm step"));
}
