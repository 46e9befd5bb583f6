//! `ecprove batch`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use rug::Integer;

use super::args::{ClusterArgs, MethodName, TEMPLATE, WorkArgs};
use super::failure::{Failure, Status};
use super::format::Format;
use super::index::{Index, IndexRow};
use super::inputs::Inputs;
use super::output::print;
use super::progress::{Progress, spoken};
use super::source;
use crate::describe::{counted, digits, escaped, is_digest, sha256, shown, sized};
use crate::input::list::{self, ColumnChoice, Item};
use crate::input::{Reading, text_of};
use crate::jobs::Pool;
use crate::many::{Finished, ProofQueue, certificate_name};
use crate::methods::attempt::{Proof, Task};
use crate::timer::Timer;
use crate::{Checkpoint, Error, Options, arith, durable};

const EXAMPLES: &str = "\
Examples:
  ecprove batch primes.txt --out certificates
  ecprove batch table.csv --column prime --dry-run
  ecverify certificates/*.cbor";

const DETAILS: &str = "\
FILE has one number or expression a line, or is one of these, which is told by its content: an OEIS
b-file; CSV or another table; an ABC, ABCD, ABC2 or NewPGen file; the output of PFGW or LLR;
OpenSSH's moduli; OpenSSL's DH, DSA or EC parameters; Primo's input; hexadecimal as in an RFC.

Exit status: 0 if every number is prime, and otherwise the highest that ecprove N gives for one.";

const VERDICTS: [&str; 5] = ["prime", "not prime", "bad input", "not applicable", "fault"];

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = EXAMPLES, after_help = DETAILS)]
pub struct BatchArgs {
    /// A list of numbers; - is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Where the certificates and index.csv go; the same command resumes from it
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// The table's column to prove: its header, its place from 1, or all
    #[arg(long, value_name = "COLUMN")]
    column: Option<ColumnChoice>,
    /// Print the expressions that FILE stands for, and prove nothing
    #[arg(long)]
    dry_run: bool,
    /// The kind of each first step
    #[arg(long, value_enum, default_value = "auto")]
    method: MethodName,
    /// Also write each certificate in this format, beside its .cbor file
    #[arg(long, value_enum, default_value = "cbor")]
    format: Format,
    #[command(flatten)]
    pub work: WorkArgs,
    #[command(flatten)]
    pub cluster: ClusterArgs,
}

impl BatchArgs {
    pub fn inputs(&self) -> Inputs {
        Inputs::new([&*self.file])
    }
}

pub fn run(args: &BatchArgs, inputs: &Inputs, pool: &Pool) -> Result<(), Failure> {
    let progress = Progress::new(args.work.quiet, "reading the list");
    let out = args.out.as_deref().filter(|_| !args.dry_run);
    out.map_or(Ok(()), |out| inputs.protect_from(&out.join("index.csv")))?;
    let bytes = source::bytes(&args.file)?;
    let refusal = |error: Error| Failure::from(error).about(args.file.display());
    let text = text_of(&bytes).map_err(refusal)?;
    let list = list::read(&text, args.column.as_ref()).map_err(refusal)?;
    let (file, count) = (
        shown(&args.file),
        counted(list.items.len() as u64, "number"),
    );
    progress.tell(format_args!("reading {file} as {}: {count}", list.form));
    match out {
        Some(out) => prove(args, inputs, out, &list.items, pool, &progress),
        None => dry_run(&list.items, &progress),
    }
}

/// What the command reads in a file with this `--column`: each number, or what it says of one that
/// is refused. It is for the project's own tests and fuzzers.
pub fn read_list(bytes: &[u8], column: Option<&str>) -> Result<Vec<Result<Integer, Error>>, Error> {
    let said = |error| Error::BadInput(Failure::from(error).message);
    let column = column.map(str::parse).transpose();
    let column = column.map_err(Error::BadInput)?;
    let text = text_of(bytes)?;
    let list = list::read(&text, column.as_ref()).map_err(said)?;
    let number = |item: &Item| Ok(item.read().map_err(said)?.n);
    Ok(list.items.iter().map(number).collect())
}

/// Prints each item that can be read, and reports the others.
fn dry_run(items: &[Item], progress: &Progress) -> Result<(), Failure> {
    let mut bad = 0;
    for chunk in items.chunks(1024) {
        let mut text = String::new();
        for item in chunk {
            match read(item, progress) {
                Ok(_) => text += &(escaped(&item.written()) + "\n"),
                Err(error) => {
                    progress.warn(with_line(item.line, &Failure::from(error).message));
                    bad += 1;
                }
            }
        }
        print(&text)?;
    }
    match bad {
        0 => Ok(()),
        _ => Err(Failure::bad_input(format!(
            "{bad} of {} cannot be read",
            items.len()
        ))),
    }
}

/// Evaluates an item, which for `nextprime` takes long, and gives any warning about it.
fn read(item: &Item, progress: &Progress) -> Result<Reading, Error> {
    let reading = progress.during(format!("reading line {}", item.line), || item.read())?;
    if let Some(warning) = &reading.warning {
        progress.warn(with_line(item.line, warning));
    }
    Ok(reading)
}

fn with_line(line: usize, message: &str) -> String {
    match message.starts_with("line ") {
        true => message.into(),
        false => format!("line {line}: {message}"),
    }
}

/// Whether a batch gives this name to some prime's certificate.
fn is_certificate_name(name: &str, format: Format) -> bool {
    let id = name.split(['-', '_', '.']).nth(1).unwrap_or_default();
    let is_named = |format: Format| format.file_name(&format!("prime-{id}")) == name;
    is_digest(id, 16) && (is_named(Format::Cbor) || is_named(format))
}

fn prove(
    args: &BatchArgs,
    inputs: &Inputs,
    out: &Path,
    items: &[Item],
    pool: &Pool,
    progress: &Arc<Progress>,
) -> Result<(), Failure> {
    let method = args.format.method(args.method.into())?;
    arith::require(args.work.backend.into())?;
    durable::prepare_directory(out)?;
    inputs.protect_in(out, |name| is_certificate_name(name, args.format))?;
    let total = items.len();
    let one_a_line = items.windows(2).all(|pair| pair[0].line != pair[1].line);
    let mut batch = Batch {
        index: Index::new(out.join("index.csv"), inputs)?,
        out,
        format: args.format,
        progress,
        noun: if one_a_line { "line" } else { "number" },
        saving: Timer::default(),
        total,
        kept: 0,
        worst: None,
    };
    batch.report();
    let mut queue = ProofQueue::new(pool, progress, Checkpoint::IfLong(out.into()));
    for (order, item) in items.iter().enumerate() {
        let mut row = IndexRow {
            order,
            input: item.written(),
            line: item.line,
            ..IndexRow::default()
        };
        match read(item, progress) {
            Ok(reading) => {
                if reading.n.to_string() != row.input {
                    row.detail = format!("the number is {}{}", sized(&reading.n), reading.naming);
                }
                let (n, hints) = progress.during("seeking hints", || reading.with_hints());
                row.digits = Some(digits(&n));
                let name = certificate_name(&n);
                row.file.clone_from(&name);
                let mut options = Options {
                    method,
                    hints,
                    ..args.work.options()
                };
                args.format.narrow_method(&n, &mut options);
                let found = false;
                queue.add(
                    row,
                    Task { n, options, found },
                    &name,
                    total < pool.workers(),
                )?;
            }
            Err(error) => batch.fail(row, error.into()),
        }
        while queue.is_due()
            && let Some(finished) = queue.take()?
        {
            batch.record(finished)?;
        }
    }
    while let Some(finished) = queue.take()? {
        batch.record(finished)?;
    }
    batch.finish()
}

struct Batch<'a> {
    index: Index,
    out: &'a Path,
    format: Format,
    progress: &'a Progress,
    /// What the list's items are called.
    noun: &'static str,
    saving: Timer,
    total: usize,
    kept: usize,
    worst: Option<Status>,
}

impl Batch<'_> {
    fn record(&mut self, finished: Finished<IndexRow>) -> Result<(), Failure> {
        let exported = finished.outcome.map_err(Failure::from).and_then(|proof| {
            let export = || self.export(&finished.tag.file, &proof);
            self.progress.during("writing a certificate", export)?;
            Ok(proof)
        });
        match exported {
            Ok(proof) => self.index.add(IndexRow {
                verdict: VERDICTS[0],
                method: proof.methods,
                sha256: sha256(proof.bytes),
                ..finished.tag
            }),
            Err(failure) => self.fail(finished.tag, failure),
        }
        self.kept += usize::from(finished.kept);
        self.report();
        self.saving.if_due(|| self.index.write())
    }

    fn report(&self) {
        let (done, total) = (self.index.rows().len(), self.total);
        let fresh = (done - self.kept) as f64 / (total - self.kept) as f64;
        let (fraction, left) = (done as f64 / total as f64, self.progress.time_left(fresh));
        self.progress.report(
            fraction,
            left,
            format_args!("{done} of {total} {}s", self.noun),
        );
    }

    /// Writes the certificate that `file` holds beside it, in the format asked for.
    fn export(&self, file: &str, proof: &Proof) -> Result<(), Failure> {
        if self.format == Format::Cbor {
            return Ok(());
        }
        let certificate = proof.certificate()?;
        let stem = file.trim_end_matches(".cbor");
        let path = self.out.join(self.format.file_name(stem));
        let text = self
            .format
            .encode(&certificate)
            .map_err(|f| f.about(file))?;
        durable::write(&path, &text).map_err(|fault| Failure::io("write", &path, &fault))
    }

    fn fail(&mut self, mut row: IndexRow, failure: Failure) {
        let reason = failure.message.lines().next().unwrap_or_default();
        if failure.status > Status::NotPrime {
            self.progress.warn(with_line(row.line, &failure.message));
        }
        row.verdict = VERDICTS[failure.status as usize];
        let reason = reason.trim_start_matches("not prime: ");
        row.detail = match &*row.detail {
            "" => reason.into(),
            number => format!("{reason}; {number}"),
        };
        row.file.clear();
        self.index.add(row);
        self.worst = self.worst.max(Some(failure.status));
    }

    fn finish(self) -> Result<(), Failure> {
        self.index.write()?;
        let count = |verdict| {
            self.index
                .rows()
                .filter(|row| row.verdict == verdict)
                .count()
        };
        let counts = VERDICTS.iter().map(|&verdict| (count(verdict), verdict));
        let counts = counts.filter(|&(count, _)| count > 0);
        let mut parts: Vec<_> = counts.map(|(count, of)| format!("{count} {of}")).collect();
        if self.kept > 0 {
            parts[0] += &format!(" ({} proved already)", self.kept);
        }
        let summary = format!(
            "{}: {}, in {}; see {}",
            counted(self.total as u64, self.noun),
            parts.join(", "),
            spoken(self.progress.elapsed()),
            shown(&self.index.path)
        );
        self.progress.clear();
        if let Some(status) = self.worst {
            return Err(Failure::new(status, summary));
        }
        self.progress.tell(summary);
        Ok(())
    }
}
