//! One file of a checkpoint.

use rug::Integer;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::arith::journal::{Snapshot, fingerprint};
use crate::describe::is_digest;
use crate::methods::plan::Plan;

pub const MAGIC: &str = "ecprove-checkpoint";
const VERSION: &str = "1";
pub const EXTENSION: &str = "ckpt";
/// The name of the record that holds the number itself.
pub const NUMBER: &str = "number";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Record {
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
pub struct Body {
    /// The fingerprint of the number that the whole run proves.
    pub proving: String,
    pub record: Record,
}

pub fn name_for(kind: &str, method: &str, n: &Integer) -> String {
    format!("{kind}-{method}-{}", fingerprint([n]))
}

/// Whether some record could have this name.
pub fn is_name(name: &str) -> bool {
    let has_kind = |start: &str| {
        let kind = start.split_once('-');
        matches!(
            kind,
            Some(("plan" | "step", "cm" | "field" | "ecpp") | ("loop", _))
        )
    };
    let parts = name.rsplit_once('-');
    name == NUMBER || parts.is_some_and(|(start, id)| has_kind(start) && is_digest(id, 32))
}

impl Record {
    pub fn name(&self) -> String {
        match self {
            Self::Number(_) => NUMBER.into(),
            Self::Plan { n, plan } => name_for("plan", plan.method(), n),
            Self::Step { n, plan, .. } => name_for("step", plan.method(), n),
            Self::Loop { key, .. } => format!("loop-{key}"),
        }
    }
}

impl Body {
    pub fn encode(&self) -> Vec<u8> {
        let json = serde_json::to_string(self).expect("a record has no map") + "\n";
        format!(
            "{MAGIC} {VERSION} {}\n{json}",
            hex::encode(Sha256::digest(&json))
        )
        .into_bytes()
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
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
