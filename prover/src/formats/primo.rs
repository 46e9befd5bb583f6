//! Reads Primo's formats 2, 3 and 4. CM and PARI/GP write the last too.

use rug::Integer;

use super::ConvertError;
use super::claim::{
    Checked, Claim, Claims, Criterion, Fields, natural, quoted, quotient, refusal, require, signed,
};
use crate::methods::needs_step;

pub const HEADER: &str = "[PRIMO - Primality Certificate]";

/// Format 4 leaves each N to be computed, so a short file could imply gigabytes of them. They may
/// total this many times the file's size. In a real file they total less than its size.
const EXPANSION: usize = 16;
/// The least such allowance in bytes, which applies to short files.
const MIN_ALLOWANCE: usize = 1 << 20;

/// Format 2 is format 3 with these further keys in a step. They tell how it was found.
const REMARKS: [&str; 5] = ["Pass", "Gain", "Discriminant", "ClassNumber", "GenusNumber"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    Two,
    Three,
    Four,
}

/// A section's name, and the text below it.
struct Section<'a> {
    name: &'a str,
    body: &'a str,
}

fn section_name(line: &str) -> Option<&str> {
    line.trim().strip_prefix('[')?.strip_suffix(']')
}

/// The sections of a text that starts with one.
fn sections(mut text: &str) -> impl Iterator<Item = Section<'_>> {
    std::iter::from_fn(move || {
        let mut lines = text.split_inclusive('\n');
        let title = lines.next()?;
        let body_lines = lines.take_while(|line| section_name(line).is_none());
        let length = body_lines.map(str::len).sum();
        let (body, rest) = text[title.len()..].split_at(length);
        text = rest;
        let name = section_name(title)?;
        Some(Section { name, body })
    })
}

impl<'a> Section<'a> {
    /// Its `key=value` lines. Any other line is a comment.
    fn entries(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let lines = self.body.lines().map(str::trim);
        lines
            .filter(|line| !line.starts_with([';', '#']))
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.trim(), value.trim()))
    }

    fn only(&self, key: &str) -> Checked<&'a str> {
        let mut found = self.entries().filter(|(k, _)| k.eq_ignore_ascii_case(key));
        match (found.next(), found.next()) {
            (Some((_, value)), None) => Ok(value),
            (None, _) => Err(format!("[{}] has no {key}", self.name)),
            _ => Err(format!("[{}] gives {key} twice", self.name)),
        }
    }

    fn is_step(&self) -> bool {
        !self.name.is_empty() && self.name.bytes().all(|byte| byte.is_ascii_digit())
    }

    fn fields(&self, version: Version) -> Checked<Fields> {
        let mut fields = Fields::default();
        for (key, value) in self.entries() {
            let is_remark = || REMARKS.iter().any(|name| name.eq_ignore_ascii_case(key));
            let (name, value) = match (key.strip_suffix('$'), version) {
                (None, Version::Two) if is_remark() => continue,
                (Some(name), Version::Two | Version::Three) => (name, version.number(value)),
                (None, Version::Two | Version::Three) if key.eq_ignore_ascii_case("Type") => {
                    (key, natural(value, 10))
                }
                (None, Version::Four) => (key, version.number(value)),
                _ => return Err(format!("{} is not a key of this format", quoted(key))),
            };
            fields.insert(name, value.map_err(|e| format!("{}: {e}", quoted(key)))?)?;
        }
        Ok(fields)
    }
}

impl Version {
    fn number(self, text: &str) -> Checked<Integer> {
        signed(text, |text| {
            let prefixed = ["$", "0x", "0X"].iter().find_map(|p| text.strip_prefix(p));
            match prefixed {
                Some(digits) => natural(digits, 16),
                None if self != Self::Four || text == "0" => natural(text, 16),
                None => Err(format!("{} starts with neither $ nor 0x", quoted(text))),
            }
        })
    }
}

/// Reads a text that starts with [`HEADER`].
pub fn read(text: &str) -> Result<Claims, ConvertError> {
    let (version, count, top) = preamble(text).map_err(ConvertError::Unreadable)?;
    let mut allowance = text.len().saturating_mul(EXPANSION).max(MIN_ALLOWANCE);
    let mut claims: Vec<Claim> = Vec::new();
    let mut n = top.clone();
    let mut steps = sections(text).filter(Section::is_step);
    for index in 1..=count {
        let label = format!("step {index}");
        let section = steps.next().filter(|step| step.name.parse() == Ok(index));
        let missing = || {
            refusal(
                &label,
                format!("it is missing, though TestCount is {count}"),
            )
        };
        let fields = section.ok_or_else(missing)?.fields(version);
        allowance = allowance
            .checked_sub(n.significant_digits::<u8>())
            .ok_or_else(|| refusal(&label, "the chain's numbers are far larger than the file"))?;
        let test = fields
            .and_then(|fields| step(&n, fields, version))
            .map_err(|reason| refusal(&label, reason))?;
        let claim = Claim { label, n, test };
        n = match claim.primes().first() {
            Some(&next) => next.clone(),
            None if index == count => claim.n.clone(),
            None => return Err(claim.refuse("it has Type=0, but is not the last step")),
        };
        claims.push(claim);
    }
    if let Some(extra) = steps.next() {
        let reason = format!("section {} is past TestCount", quoted(extra.name));
        return Err(ConvertError::Unreadable(reason));
    }
    match claims.last() {
        Some(last) if needs_step(&n) => {
            Err(last.refuse("the chain ends above 2^64: the certificate is partial"))
        }
        _ => Ok(Claims { n: top, claims }),
    }
}

/// The format, the number of steps, and the number proved.
fn preamble(text: &str) -> Checked<(Version, u64, Integer)> {
    let header = sections(text).next().ok_or("the header is missing")?;
    let (version, key) = match header.only("Format")? {
        "2" => (Version::Two, "N$"),
        "3" => (Version::Three, "N$"),
        "4" => (Version::Four, "N"),
        other => return Err(format!("Primo's format {} is not 2, 3 or 4", quoted(other))),
    };
    let count = header.only("TestCount")?.parse();
    let count = count.map_err(|_| "TestCount is not a decimal count")?;
    let mut candidates = sections(text).filter(|s| s.name.eq_ignore_ascii_case("Candidate"));
    let candidate = candidates.next().ok_or("there is no [Candidate]")?;
    require(candidates.next().is_none(), "there are two [Candidate]s")?;
    let n = version.number(candidate.only(key)?);
    Ok((version, count, n.map_err(|e| format!("[Candidate]: {e}"))?))
}

/// The kinds of step, in the order of format 3's `Type`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StepKind {
    Last,
    NMinusOne,
    NPlusOne,
    CurveByCoefficients,
    CurveByJ,
}

fn kind(fields: &mut Fields, version: Version) -> Checked<StepKind> {
    use StepKind::*;
    Ok(match version {
        Version::Two | Version::Three => {
            let kinds = [Last, NMinusOne, NPlusOne, CurveByCoefficients, CurveByJ];
            let number = fields.take("TYPE")?.to_usize();
            *number
                .and_then(|number| kinds.get(number))
                .ok_or("its Type is not 0 to 4")?
        }
        Version::Four if fields.has("J") => CurveByJ,
        Version::Four if fields.has("W") || fields.has("A") => CurveByCoefficients,
        Version::Four if fields.has("Q") => NPlusOne,
        Version::Four => NMinusOne,
    })
}

fn step(n: &Integer, mut fields: Fields, version: Version) -> Checked<Criterion> {
    let kind = kind(&mut fields, version)?;
    if kind == StepKind::Last {
        fields.finish()?;
        return Ok(Criterion::Small);
    }
    let s = fields.take("S")?;
    let r = match (kind, version) {
        (StepKind::NMinusOne, _) => quotient(n.clone() - 1, &s, ["N - 1", "S"])?,
        (StepKind::NPlusOne, _) => quotient(n.clone() + 1, &s, ["N + 1", "S"])?,
        (_, Version::Two | Version::Three) => fields.take("R")?,
        (_, Version::Four) => quotient(n.clone() + 1 - fields.take("W")?, &s, ["N + 1 - W", "S"])?,
    };
    if version != Version::Four && matches!(kind, StepKind::NMinusOne | StepKind::NPlusOne) {
        require(fields.take("R")? == r, "S times R is not the group's order")?;
    }
    let test = match kind {
        StepKind::NMinusOne => Criterion::NMinusOne(vec![(r, Some(fields.take("B")?.into()))]),
        StepKind::NPlusOne => Criterion::NPlusOne {
            q: r,
            lucas: lucas_parameters(fields.take("Q")?),
        },
        _ => Criterion::Curve {
            q: r,
            cofactor: s,
            curve: fields.take_curve(kind == StepKind::CurveByJ)?,
            x: fields.take("T")?,
        },
    };
    fields.finish()?;
    Ok(test)
}

/// P and Q for an N+1 step, which gives Q alone.
pub fn lucas_parameters(q: Integer) -> [Integer; 2] {
    [Integer::from(if q.is_odd() { 2 } else { 1 }), q]
}
