use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ecprove::{Certificate, Checkpoint, Error, Event, Integer, Method, Options};
use ecprove_schema::{Curve, Step};
use ecprove_tests::{pipe, program, project};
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
    (options.checkpoint, options.verify) = (Checkpoint::In(directory.into()), true);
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
    let kinds = ["plan", "step", "passed"];
    assert_eq!(
        kinds.map(|kind| records(&directory, kind).len()),
        [steps; 3]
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

/// Changes a record, and gives it the checksum that makes it valid.
fn forge(path: &Path, change: impl FnOnce(&mut serde_json::Value)) {
    let text = fs::read_to_string(path).unwrap();
    let mut body: serde_json::Value = serde_json::from_str(text.lines().nth(1).unwrap()).unwrap();
    change(&mut body["record"]);
    let json = format!("{body}\n");
    let digest = pipe(&mut Command::new("sha256sum"), json.as_bytes()).stdout;
    let digest = str::from_utf8(&digest[..64]).unwrap();
    fs::write(path, format!("ecprove-checkpoint 1 {digest}\n{json}")).unwrap();
}

/// Changes a saved step so that it still decodes, and fails its long checks.
fn spoil_step(record: &mut serde_json::Value) {
    let saved = &mut record["step"]["certificate"];
    let mut certificate = Certificate::from_bytes(saved.as_str().unwrap().as_bytes()).unwrap();
    match &mut certificate.steps[0] {
        Step::Cm(step) => step.point[0][0] += 1,
        Step::Field(step) => step.element[0] += 1,
        Step::Ecpp(step) => step.curve = Curve::J(5.into()),
    }
    let hex = certificate
        .to_cbor()
        .into_iter()
        .map(|byte| format!("{byte:02x}"));
    *saved = hex.collect::<String>().into();
}

fn warnings(n: &Integer, options: Options) -> Vec<String> {
    let text = |event| match event {
        Event::Warning(text) => Some(text),
        _ => None,
    };
    events(n, options, |_| ())
        .into_iter()
        .filter_map(text)
        .collect()
}

fn archived_number() -> Integer {
    let bytes = fs::read(project("tests/archive/checkpoints/chain.cbor")).unwrap();
    Certificate::from_bytes(&bytes).unwrap().n
}

#[test]
fn a_wrong_step_with_a_valid_checksum_is_caught_and_built_again_with_or_without_verifying() {
    let n = archived_number();
    for (archive, verify) in [("chain", false), ("passed", false), ("passed", true)] {
        let steps = records(copy_of_archived(archive).path(), "step");
        assert_eq!(steps.len(), 6);
        for name in steps.keys() {
            let home = copy_of_archived(archive);
            forge(&home.path().join(name), spoil_step);
            let (plans, mut options) = (records(home.path(), "plan"), saving_in(home.path()));
            options.verify = verify;
            let said = warnings(&n, options.clone());
            assert!(
                matches!(&said[..], [text] if text.contains("fails its check")),
                "{said:?}"
            );
            assert_eq!(records(home.path(), "plan"), plans);
            assert!(!verify || warnings(&n, options).is_empty());
        }
    }
}

#[test]
fn a_wrong_plan_with_a_valid_checksum_is_found_again() {
    let n = archived_number();
    let changes = [
        ("/plan/plan/ecpp/psi/d", 5.into()),
        ("/plan/plan/ecpp/cofactor/value", "0".into()),
    ];
    for (field, value) in changes {
        let home = copy_of_archived("passed");
        let name = records(home.path(), "plan-ecpp").pop_first().unwrap().0;
        forge(&home.path().join(name), |record| {
            *record.pointer_mut(field).unwrap() = value
        });
        let said = warnings(&n, saving_in(home.path()));
        assert!(
            matches!(&said[..], [text] if text.contains("plan is wrong")),
            "{said:?}"
        );
    }
}

#[test]
fn a_step_that_has_passed_is_not_checked_again_and_one_of_version_1_is() {
    let checks = |archive| {
        let (home, count) = (copy_of_archived(archive), Arc::new(Mutex::new(0)));
        let (before, shared) = (records(home.path(), "passed"), Arc::clone(&count));
        let mut options = saving_in(home.path());
        options.observer = Some(Arc::new(move |event| {
            let starts = matches!(
                event,
                Event::Progress {
                    stage: "verifying",
                    fraction: 0.0,
                    ..
                }
            );
            *shared.lock().unwrap() += usize::from(starts);
        }));
        let steps = proved(&archived_number(), &options).steps.len();
        let after = records(home.path(), "passed");
        assert!(after.len() == steps && before.iter().all(|(name, file)| after[name] == *file));
        *count.lock().unwrap()
    };
    // The one check that remains is that the steps join up.
    assert_eq!(checks("passed"), 1);
    assert!(checks("chain") > 1);
}

#[test]
fn a_second_run_is_kept_out_of_a_directory_until_the_first_has_ended() {
    let (n, other, home) = (
        number("nextprime(7^60)"),
        number("nextprime(7^61)"),
        tempdir().unwrap(),
    );
    let (directory, seen) = (home.path().join("work"), Arc::new(Mutex::new(Vec::new())));
    let (path, shared, same) = (directory.clone(), Arc::clone(&seen), n.clone());
    events(&n, saving_in(&directory), move |count| {
        for rival in [&same, &other].into_iter().filter(|_| count == 1) {
            let mut command = program("ecprove");
            let output = command
                .arg(rival.to_string())
                .arg("--checkpoint")
                .arg(&path)
                .output();
            shared.lock().unwrap().push(output.unwrap());
            // A run that did not ask for the directory does without it.
            let mut unasked = options(Method::Auto);
            unasked.checkpoint = Checkpoint::IfLong(path.clone());
            assert!(matches!(&warnings(rival, unasked)[..], [text] if text.contains("in use")));
        }
    });
    let refusals = seen.lock().unwrap();
    assert_eq!(refusals.len(), 2);
    for output in &*refusals {
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("in use by another run"));
    }
    assert!(matches!(
        &events(&n, saving_in(&directory), |_| ())[..],
        [Event::Resumed(_)]
    ));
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
        Certificate::from_bytes(&expected).unwrap().n,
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
    // With two threads, the build runs beside the strong test and reports no progress, and it may
    // end first.
    options.threads = 1;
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
