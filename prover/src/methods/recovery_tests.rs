//! Builds that go wrong, and builds that resume.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rug::Integer;

use super::ecpp::CurveOrder;
use super::plan::Plan;
use super::progress_tracker::ProgressTracker;
use super::step::{Build, Built, SavedLoops, decode};
use crate::algebra::quadratic::Quadratic;
use crate::arith::journal::Snapshot;
use crate::jobs::{Job, Notes};
use crate::{Backend, Certificate, Checkpoint, Error, Event, Method, Options, prove};

type Saboteur = Box<dyn FnMut(&mut Build)>;

thread_local!(static SABOTEUR: RefCell<Option<Saboteur>> = const { RefCell::new(None) });

/// Every build that this thread submits passes through here.
pub fn tampered(mut job: Build) -> Build {
    SABOTEUR.with_borrow_mut(|saboteur| saboteur.iter_mut().for_each(|spoil| spoil(&mut job)));
    job
}

fn number() -> Integer {
    Integer::from(Integer::u_pow_u(7, 150)).next_prime()
}

/// A proof in which the third link's first few builds get a curve of the wrong j, and its warnings.
fn sabotaged(mut builds: usize, directory: &Path) -> (Result<Certificate, Error>, Vec<String>) {
    let mut numbers = Vec::new();
    SABOTEUR.set(Some(Box::new(move |job| {
        numbers.push(job.n.clone());
        if let Plan::Ecpp(order) = &mut job.plan
            && numbers.get(2) == Some(&job.n)
            && builds > 0
        {
            // A class number of 1 gives a j for any n, so the build goes on to its checks.
            order.psi.d = if order.psi.d == -163 { -67 } else { -163 };
            builds -= 1;
        }
    })));
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&warnings);
    let options = Options {
        method: Method::Ecpp,
        threads: 2,
        verify: false,
        checkpoint: Checkpoint::In(directory.into()),
        observer: Some(Arc::new(move |event| {
            if let Event::Warning(text) = event {
                sink.lock().unwrap().push(text.clone());
            }
        })),
        ..Options::default()
    };
    let proof = prove(&number(), &options);
    (proof, warnings.lock().unwrap().clone())
}

#[test]
fn a_spoilt_build_is_done_again_and_one_that_stays_spoilt_is_planned_again() {
    let run = |builds| {
        let home = tempfile::tempdir().unwrap();
        let (proof, warnings) = sabotaged(builds, home.path());
        let proof = proof.unwrap();
        assert_eq!(ecverify::verify(&proof, &Default::default()), Ok(()));
        // What was saved is right: a second run takes all of it.
        assert_eq!(sabotaged(0, home.path()), (Ok(proof.clone()), Vec::new()));
        (proof.steps, warnings)
    };
    let (sound, once, twice) = (run(0), run(1), run(2));
    assert!(sound == once && sound.1.is_empty());
    assert!(twice.0[..2] == sound.0[..2] && twice.0[2] != sound.0[2]);
    assert!(matches!(&twice.1[..], [text] if text.contains("planned again")));
}

#[test]
fn a_machine_that_spoils_every_build_ends_the_run_and_saves_no_step_for_that_link() {
    let home = tempfile::tempdir().unwrap();
    let (proof, _) = sabotaged(usize::MAX, home.path());
    assert!(matches!(proof, Err(Error::Internal(text)) if text.contains("no step could be built")));
    let (proof, warnings) = sabotaged(0, home.path());
    assert_eq!(
        ecverify::verify(&proof.unwrap(), &Default::default()),
        Ok(())
    );
    assert!(warnings.is_empty());
}

/// The link of a prime of 320 digits, whose class polynomial has degree 5.
fn long_link() -> (Integer, Plan) {
    let t: Integer = (Integer::from(1) << 531) + 23656;
    let psi = Quadratic {
        d: -47,
        t,
        v: 2.into(),
    };
    let cofactor = 86616.into();
    (psi.norm(), Plan::Ecpp(CurveOrder { psi, cofactor }))
}

fn build(loops: SavedLoops, notes: Notes) -> Built {
    let (n, plan) = long_link();
    let job = Build {
        exact: false,
        n,
        plan,
        saved: None,
        loops: Some(loops),
        checked: true,
        backend: Backend::Auto,
        seed: 0,
    };
    job.run_noting(notes)
}

/// The step from these snapshots, and each new snapshot on the way.
fn resumed(snapshots: BTreeMap<String, Snapshot>) -> (Option<Vec<u8>>, Vec<Vec<u8>>) {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let (sink, interval) = (Arc::clone(&notes), Duration::ZERO);
    let note = Arc::new(move |note: &[u8]| sink.lock().unwrap().push(note.to_vec()));
    let step = match build(
        SavedLoops {
            snapshots,
            interval,
        },
        note,
    ) {
        Built::New(step) => Some(step),
        _ => None,
    };
    (step, notes.lock().unwrap().clone())
}

fn tracker(directory: &Path) -> Arc<ProgressTracker> {
    let options = Options {
        checkpoint: Checkpoint::In(directory.into()),
        ..Options::default()
    };
    Arc::new(ProgressTracker::open(&long_link().0, &options).unwrap())
}

#[test]
fn a_build_resumes_from_the_middle_of_its_root_and_a_wrong_middle_gives_no_step() {
    let (n, home) = (long_link().0, tempfile::tempdir().unwrap());
    let (step, notes) = resumed(BTreeMap::new());
    assert!(step.as_ref().is_some_and(|step| decode(&n, step).is_some()));
    {
        let killed = tracker(home.path());
        notes[..5]
            .iter()
            .for_each(|note| killed.notes_for(&n)(note));
    }
    let tracker = tracker(home.path());
    let mut snapshots = tracker.loops_for(&n).unwrap().snapshots;
    assert_eq!(
        resumed(snapshots.clone()),
        (step.clone(), notes[5..].to_vec())
    );

    // The root is then sought again, or the step fails its check. No other step comes of it.
    snapshots
        .values_mut()
        .for_each(|snapshot| snapshot.state[0][0] += 1);
    let (spoilt, other_notes) = resumed(snapshots);
    assert!(other_notes != notes[5..]);
    let passes = |bytes: &Vec<u8>| {
        let step = decode(&n, bytes).unwrap();
        crate::checking::check_step(&n, &step, Backend::Gmp, 1, None).is_ok()
    };
    assert!(spoilt.iter().all(passes));

    tracker.discard_loops_for(&n);
    let names = std::fs::read_dir(home.path())
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    assert!(
        !names
            .into_iter()
            .any(|name| name.to_string_lossy().starts_with("loop"))
    );
}

#[test]
fn the_archived_build_resumes_part_way() {
    let home = tempfile::tempdir().unwrap();
    let archive = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/archive/checkpoints/build");
    for entry in std::fs::read_dir(archive).unwrap().flatten() {
        std::fs::copy(entry.path(), home.path().join(entry.file_name())).unwrap();
    }
    let snapshots = tracker(home.path())
        .loops_for(&long_link().0)
        .unwrap()
        .snapshots;
    let ((step, notes), (whole, all)) = (resumed(snapshots), resumed(BTreeMap::new()));
    assert!(step.is_some() && step == whole && notes.len() + 5 == all.len());
}
