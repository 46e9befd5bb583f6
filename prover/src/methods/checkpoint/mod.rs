//! Finished work on disk: a directory with one small file for each record. docs/checkpoints.md has the format.

mod directory;
mod record;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rug::Integer;

use super::plan::Plan;
use crate::arith::journal::{Snapshot, fingerprint};
use crate::options::Observer;
use crate::{Checkpoint, Error, Event, Method, Options, durable};
use directory::{Claim, Contents, mark_of, path_of, remove_file};
use record::{Body, NUMBER, Record, name_for};

#[derive(Default)]
struct State {
    held: Contents,
    /// The records and marks that the disk lacks, or should no longer have.
    unwritten: BTreeSet<String>,
    /// The records and marks that earlier runs left.
    inherited: BTreeSet<String>,
    /// The inherited plans that this run has not used.
    unread: BTreeSet<String>,
    /// Held while the store is active.
    claim: Option<Claim>,
    /// Whether the run has stopped using the directory, because another run holds it or because it
    /// has been cleared away.
    closed: bool,
    /// Whether the last write failed, so that a full disk is reported once.
    failing: bool,
    /// Whether a record has been too large for a file, which is reported once too.
    oversized: bool,
}

impl State {
    fn take_over(&mut self, claim: Claim, found: &Contents) {
        self.claim = Some(claim);
        self.inherited = found.names().cloned().collect();
        let plans = found.names().filter(|name| name.starts_with("plan-"));
        self.unread = plans.cloned().collect();
    }
}

/// Holds every record in memory, and on disk too once it is active.
pub struct Store {
    /// If there is no directory, nothing is saved.
    directory: Option<PathBuf>,
    /// Whether the caller asked for the directory, however short the run.
    demanded: bool,
    proving: String,
    observer: Option<Observer>,
    state: Mutex<State>,
}

fn unwritable(directory: &Path, fault: &io::Error) -> String {
    let directory = directory.display();
    format!("cannot write the checkpoint {directory}: {fault}")
}

impl Store {
    pub fn open(n: &Integer, options: &Options) -> Result<Self, Error> {
        let (directory, at_once) = match &options.checkpoint {
            Checkpoint::Never => (None, false),
            Checkpoint::In(directory) => (Some(directory), true),
            Checkpoint::IfLong(directory) => (Some(directory), directory.exists()),
        };
        let store = Self {
            directory: directory.cloned(),
            demanded: matches!(options.checkpoint, Checkpoint::In(_)),
            proving: fingerprint([n]),
            observer: options.observer.clone(),
            state: Mutex::default(),
        };
        let Some(directory) = directory.filter(|_| at_once) else {
            store.save(|| Record::Number(n.clone()));
            return Ok(store);
        };
        let mut state = store.state();
        match Claim::new(directory, &store.proving) {
            Ok((claim, found)) => {
                state.take_over(claim, &found);
                state.held = found;
                store.start_in(&mut state, directory, n)?;
            }
            // Nobody asked for this directory, so the run does without it.
            Err(fault) if !store.demanded && fault == Error::in_use(directory) => {
                store.shut_out(&mut state, &fault);
            }
            Err(fault) => return Err(fault),
        }
        drop(state);
        Ok(store)
    }

    fn start_in(&self, state: &mut State, directory: &Path, n: &Integer) -> Result<(), Error> {
        let records = &mut state.held.records;
        let resumed = records.keys().any(|name| name != NUMBER);
        // Writing this record again shows at once whether the directory can be written.
        records.insert(NUMBER.into(), Record::Number(n.clone()));
        state.unwritten.insert(NUMBER.into());
        match self.flush(state, directory) {
            Err(fault) if !resumed && fault.kind() != ErrorKind::FileTooLarge => {
                return Err(Error::Checkpoint(unwritable(directory, &fault)));
            }
            outcome => self.report(state, directory, outcome),
        }
        self.tell(&match resumed {
            true => Event::Resumed(directory.into()),
            false => Event::Checkpointing(directory.into()),
        });
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tell(&self, event: &Event) {
        if let Some(observer) = &self.observer {
            observer(event);
        }
    }

    /// Whether records go to the disk.
    pub fn is_active(&self) -> bool {
        self.state().claim.is_some()
    }

    /// Writes every record that is in memory, and from now on each new record as it comes.
    pub fn activate(&self) {
        let mut state = self.state();
        let due = state.claim.is_none() && !state.closed;
        let Some(directory) = self.directory.as_ref().filter(|_| due) else {
            return;
        };
        // Another run may have come to the directory since this one started.
        match Claim::new(directory, &self.proving) {
            Ok((claim, found)) => state.take_over(claim, &found),
            Err(fault) => return self.shut_out(&mut state, &fault),
        }
        self.tell(&Event::Checkpointing(directory.clone()));
        let outcome = self.flush(&mut state, directory);
        self.report(&mut state, directory, outcome);
    }

    /// Removes the work that this run saved or resumed, once the certificate is safe. If an earlier
    /// run left a chain that this one did not follow, for example by another method, then all of
    /// that run's files are kept.
    pub fn clear_away(&self) {
        let mut state = self.state();
        // Without a lock, what was there already may be the work of a run that is still going.
        let is_alone = state.claim.as_ref().is_some_and(Claim::is_guarded);
        let kept = match is_alone && state.unread.is_empty() {
            true => BTreeSet::new(),
            false => state.inherited.clone(),
        };
        self.clear_all_but(&mut state, &kept);
    }

    /// Removes all the work on a number that is not prime.
    pub fn abandon(&self) {
        self.clear_all_but(&mut self.state(), &BTreeSet::new());
    }

    /// Does nothing unless the run has the directory. Nothing is written afterwards.
    fn clear_all_but(&self, state: &mut State, kept: &BTreeSet<String>) {
        state.closed = true;
        let (Some(claim), Some(directory)) = (state.claim.take(), &self.directory) else {
            return;
        };
        let is_callers = self.demanded && claim.existed;
        let names = state.held.names().chain(&state.unwritten);
        let names = names.chain(&state.inherited);
        match claim.remove(directory, names.filter(|name| !kept.contains(*name))) {
            Ok(()) if is_callers => {}
            // This fails, as it should, if anything is left in it.
            Ok(()) => drop(fs::remove_dir(directory)),
            Err(fault) => self.tell(&Event::Warning(format!(
                "cannot clear away {}: {fault}",
                directory.display()
            ))),
        }
    }

    fn shut_out(&self, state: &mut State, fault: &Error) {
        state.closed = true;
        self.tell(&Event::Warning(format!(
            "this run saves nothing, since {fault}"
        )));
    }

    /// `edit` returns the names of what it has added or removed.
    fn change<I: IntoIterator<Item = String>>(&self, edit: impl FnOnce(&mut State) -> I) {
        let Some(directory) = &self.directory else {
            return;
        };
        let mut state = self.state();
        let names = edit(&mut state);
        state.unwritten.extend(names);
        if state.claim.is_some() && !state.unwritten.is_empty() {
            let outcome = self.flush(&mut state, directory);
            self.report(&mut state, directory, outcome);
        }
    }

    fn save(&self, record: impl FnOnce() -> Record) {
        self.change(|state| {
            let record = record();
            let name = record.name();
            state.held.records.insert(name.clone(), record);
            [name]
        });
    }

    fn remove(&self, doomed: impl Fn(&str) -> bool) {
        self.change(|state| {
            let names: Vec<_> = state
                .held
                .records
                .keys()
                .filter(|name| doomed(name))
                .cloned()
                .collect();
            names
                .iter()
                .for_each(|name| drop(state.held.records.remove(name)));
            names
        });
    }

    /// Writes the unwritten records. It stops at the first fault that may be temporary, and leaves
    /// the rest for the next call.
    fn flush(&self, state: &mut State, directory: &Path) -> io::Result<()> {
        fs::create_dir_all(directory)?;
        let mut outcome = Ok(());
        while let Some(name) = state.unwritten.first() {
            let path = path_of(directory, name);
            let written = match state.held.records.get(name).cloned() {
                Some(record) => {
                    let proving = self.proving.clone();
                    durable::write(&path, &Body { proving, record }.encode())
                }
                None if state.held.marks.contains(name) => fs::write(path, []),
                None => remove_file(&path),
            };
            match written {
                // This record will never fit, and must not hold up those that do.
                Err(fault) if fault.kind() == ErrorKind::FileTooLarge => outcome = Err(fault),
                written => written?,
            }
            state.unwritten.pop_first();
        }
        outcome
    }

    /// A failed write loses nothing while the run lives, so the run goes on.
    fn report(&self, state: &mut State, directory: &Path, outcome: io::Result<()>) {
        let Err(fault) = outcome else {
            state.failing = false;
            return;
        };
        let (reported, remedy) = match fault.kind() {
            ErrorKind::FileTooLarge => (&mut state.oversized, "only the shorter records are saved"),
            _ => (&mut state.failing, "saved when there is room"),
        };
        if !std::mem::replace(reported, true) {
            let fault = unwritable(directory, &fault);
            self.tell(&Event::Warning(format!(
                "{fault}; the work is held in memory, and {remedy}"
            )));
        }
    }

    fn get(&self, name: impl FnOnce() -> String) -> Option<Record> {
        self.directory.as_ref()?;
        let (name, mut state) = (name(), self.state());
        let record = state.held.records.get(&name).cloned()?;
        state.unread.remove(&name);
        Some(record)
    }

    /// The saved plans for n that `method` allows.
    pub fn plans<'a>(&'a self, n: &'a Integer, method: Method) -> impl Iterator<Item = Plan> + 'a {
        let allowed: &[_] = match method {
            Method::Auto => &["field", "cm", "ecpp"],
            Method::Cm => &["cm"],
            Method::Field => &["field"],
            Method::Ecpp => &["ecpp"],
        };
        allowed
            .iter()
            .filter_map(|method| match self.get(|| name_for("plan", method, n))? {
                Record::Plan { plan, .. } => Some(plan),
                _ => None,
            })
    }

    pub fn save_plan(&self, n: &Integer, plan: &Plan) {
        self.save(|| Record::Plan {
            n: n.clone(),
            plan: plan.clone(),
        });
    }

    pub fn step(&self, n: &Integer, wanted: &Plan) -> Option<Vec<u8>> {
        match self.get(|| name_for("step", wanted.method(), n))? {
            Record::Step {
                plan, certificate, ..
            } if plan == *wanted => hex::decode(certificate).ok(),
            _ => None,
        }
    }

    pub fn save_step(&self, n: &Integer, plan: &Plan, step: &[u8]) {
        self.save(|| Record::Step {
            n: n.clone(),
            plan: plan.clone(),
            certificate: hex::encode(step),
        });
    }

    /// Removes a plan that is of no use, and its step.
    pub fn discard(&self, n: &Integer, plan: &Plan) {
        let names = ["plan", "step"].map(|kind| name_for(kind, plan.method(), n));
        self.remove(|name| names.iter().any(|doomed| doomed == name));
    }

    /// Whether these very bytes have passed their checks.
    pub fn has_passed(&self, step: &[u8]) -> bool {
        self.state().held.marks.contains(&mark_of(step))
    }

    pub fn mark_passed(&self, step: &[u8]) {
        self.change(|state| {
            state
                .held
                .marks
                .insert(mark_of(step))
                .then(|| mark_of(step))
        });
    }

    /// The loops whose keys start with `prefix`, by the rest of their keys. `None` if nothing is kept.
    pub fn snapshots(&self, prefix: &str) -> Option<BTreeMap<String, Snapshot>> {
        self.directory.as_ref()?;
        let below = |record: &Record| match record {
            Record::Loop { key, snapshot } => {
                Some((key.strip_prefix(prefix)?.into(), snapshot.clone()))
            }
            _ => None,
        };
        Some(
            self.state()
                .held
                .records
                .values()
                .filter_map(below)
                .collect(),
        )
    }

    /// Removes the loops whose keys start with `prefix`.
    pub fn discard_loops(&self, prefix: &str) {
        let prefix = format!("loop-{prefix}");
        self.remove(|name| name.starts_with(&prefix));
    }

    pub fn snapshot(&self, key: &str) -> Option<Snapshot> {
        match self.get(|| format!("loop-{key}"))? {
            Record::Loop { snapshot, .. } => Some(snapshot),
            _ => None,
        }
    }

    pub fn save_snapshot(&self, key: &str, snapshot: Snapshot) {
        self.save(|| Record::Loop {
            key: key.into(),
            snapshot,
        });
    }
}
