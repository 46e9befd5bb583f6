//! Finished work on disk: a directory with one small file for each record. docs/checkpoints.md has the format.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rug::Integer;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::plan::Plan;
use crate::arith::journal::{Snapshot, fingerprint};
use crate::options::Observer;
use crate::{Checkpoint, Error, Event, Method, Options, durable};

const MAGIC: &str = "ecprove-checkpoint";
const VERSION: &str = "1";
const EXTENSION: &str = "ckpt";
/// The name of the record that holds the number itself.
const NUMBER: &str = "number";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Record {
    Number(Integer),
    Plan {
        n: Integer,
        plan: Plan,
    },
    /// `certificate` is the hexadecimal form of a certificate of that one step.
    Step {
        n: Integer,
        plan: Plan,
        certificate: String,
    },
    Loop {
        key: String,
        snapshot: Snapshot,
    },
}

/// What follows a file's first line.
#[derive(Serialize, Deserialize)]
struct Body {
    /// The fingerprint of the number that the whole run proves.
    proving: String,
    record: Record,
}

fn name_for(kind: &str, method: &str, n: &Integer) -> String {
    format!("{kind}-{method}-{}", fingerprint([n]))
}

impl Record {
    fn name(&self) -> String {
        match self {
            Self::Number(_) => NUMBER.into(),
            Self::Plan { n, plan } => name_for("plan", plan.method(), n),
            Self::Step { n, plan, .. } => name_for("step", plan.method(), n),
            Self::Loop { key, .. } => format!("loop-{key}"),
        }
    }
}

impl Body {
    fn encode(&self) -> Vec<u8> {
        let json = serde_json::to_string(self).expect("a record has no map") + "\n";
        format!(
            "{MAGIC} {VERSION} {}\n{json}",
            hex::encode(Sha256::digest(&json))
        )
        .into_bytes()
    }

    fn decode(bytes: &[u8]) -> Result<Self, String> {
        let damaged = |cause: &str| {
            format!("is damaged ({cause}); delete that file, and its part of the work is redone")
        };
        let text = str::from_utf8(bytes).map_err(|_| damaged("it is not text"))?;
        let (header, json) = text
            .split_once('\n')
            .ok_or_else(|| damaged("it is empty or cut short"))?;
        match header.split(' ').collect::<Vec<_>>()[..] {
            [MAGIC, VERSION, digest] if digest == hex::encode(Sha256::digest(json)) => {
                serde_json::from_str(json).map_err(|fault| damaged(&fault.to_string()))
            }
            [MAGIC, VERSION, ..] => Err(damaged("its contents do not match its SHA-256")),
            [MAGIC, version, ..] if version.parse::<u32>().is_ok() => Err(format!(
                "has version {version}, and this ecprove reads version {VERSION}; use a newer ecprove"
            )),
            _ => Err(damaged("its first line is not a checkpoint's")),
        }
    }
}

#[derive(Default)]
struct State {
    records: BTreeMap<String, Record>,
    /// The records that the disk lacks.
    unwritten: BTreeSet<String>,
    active: bool,
    /// Whether the last write failed, so that a full disk is reported once.
    failing: bool,
}

/// Holds every record in memory, and on disk too once it is active.
pub struct Store {
    /// With none, nothing is kept.
    directory: Option<PathBuf>,
    proving: String,
    observer: Option<Observer>,
    state: Mutex<State>,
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
            proving: fingerprint([n]),
            observer: options.observer.clone(),
            state: Mutex::default(),
        };
        let directory = directory.filter(|_| at_once);
        let records = directory
            .map(|directory| store.read(directory))
            .transpose()?
            .unwrap_or_default();
        let resumed = records.keys().any(|name| name != NUMBER);
        store.state().records = records;
        // Writing this record again shows at once whether the directory can be written.
        store.save(|| Record::Number(n.clone()));
        if let Some(directory) = directory {
            let mut state = store.state();
            state.active = true;
            match store.flush(&mut state, directory) {
                Err(fault) if !resumed => return Err(Error::Checkpoint(fault)),
                outcome => store.report(&mut state, outcome),
            }
            let event = if resumed {
                Event::Resumed
            } else {
                Event::Checkpointing
            };
            store.tell(&event(directory.clone()));
        }
        Ok(store)
    }

    fn read(&self, directory: &Path) -> Result<BTreeMap<String, Record>, Error> {
        let unreadable = |path: &Path, fault| {
            Error::Checkpoint(format!(
                "cannot read the checkpoint {}: {fault}",
                path.display()
            ))
        };
        let entries = match fs::read_dir(directory) {
            Err(fault) if fault.kind() == ErrorKind::NotFound => return Ok(BTreeMap::new()),
            entries => entries.and_then(|entries| {
                entries
                    .map(|entry| Ok(entry?.path()))
                    .collect::<Result<BTreeSet<_>, _>>()
            }),
        };
        let hidden = |path: &PathBuf| {
            path.file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        };
        let ours = |path: &PathBuf| {
            path.extension()
                .is_some_and(|extension| extension == EXTENSION)
                && !hidden(path)
        };
        let mut bodies = Vec::new();
        for path in entries
            .map_err(|fault| unreadable(directory, fault))?
            .into_iter()
            .filter(ours)
        {
            let body = Body::decode(&fs::read(&path).map_err(|fault| unreadable(&path, fault))?);
            let body = body.map_err(|fault| {
                Error::Checkpoint(format!("the checkpoint file {} {fault}", path.display()))
            })?;
            bodies.push((path, body));
        }
        if let Some((path, _)) = bodies.iter().find(|(_, body)| body.proving != self.proving) {
            let other = bodies.iter().find_map(|(_, body)| match &body.record {
                Record::Number(n) if body.proving != self.proving => Some(n.to_string()),
                _ => None,
            });
            return Err(Error::Checkpoint(match other {
                Some(n) => format!(
                    "the checkpoint {} is for another number, which has {} digits and begins {n:.20}; choose another directory",
                    directory.display(),
                    n.len()
                ),
                None => format!(
                    "the checkpoint file {} is for another number; move it away",
                    path.display()
                ),
            }));
        }
        Ok(bodies
            .into_iter()
            .map(|(_, body)| (body.record.name(), body.record))
            .collect())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tell(&self, event: &Event) {
        if let Some(observer) = &self.observer {
            observer(event);
        }
    }

    /// Writes all that is held, and from now on each record as it comes.
    pub fn activate(&self) {
        let mut state = self.state();
        if let Some(directory) = self.directory.as_ref().filter(|_| !state.active) {
            state.active = true;
            self.tell(&Event::Checkpointing(directory.clone()));
            let outcome = self.flush(&mut state, directory);
            self.report(&mut state, outcome);
        }
    }

    fn save(&self, record: impl FnOnce() -> Record) {
        let Some(directory) = &self.directory else {
            return;
        };
        let (record, mut state) = (record(), self.state());
        state.unwritten.insert(record.name());
        state.records.insert(record.name(), record);
        if state.active {
            let outcome = self.flush(&mut state, directory);
            self.report(&mut state, outcome);
        }
    }

    fn flush(&self, state: &mut State, directory: &Path) -> Result<(), String> {
        let failed = |fault| {
            format!(
                "cannot write the checkpoint {}: {fault}",
                directory.display()
            )
        };
        fs::create_dir_all(directory).map_err(failed)?;
        while let Some(name) = state.unwritten.first() {
            let body = Body {
                proving: self.proving.clone(),
                record: state.records[name].clone(),
            };
            durable::write(
                &directory.join(format!("{name}.{EXTENSION}")),
                &body.encode(),
            )
            .map_err(failed)?;
            state.unwritten.pop_first();
        }
        Ok(())
    }

    /// A failed write loses nothing while the run lives, so the run goes on.
    fn report(&self, state: &mut State, outcome: Result<(), String>) {
        if let (Err(fault), false) = (&outcome, state.failing) {
            self.tell(&Event::Warning(format!(
                "{fault}; the work is held in memory, and saved when there is room"
            )));
        }
        state.failing = outcome.is_err();
    }

    fn get(&self, name: impl FnOnce() -> String) -> Option<Record> {
        self.directory
            .as_ref()
            .and_then(|_| self.state().records.get(&name()).cloned())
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
