//! `ecprove publish`.

mod documents;
mod format_page;
mod formulas;
mod listing;
mod pages;
mod site;
mod sources;
mod template;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{panic, thread};

use clap::Args;

use super::args::TEMPLATE;
use super::failure::{Failure, Status};
use super::inputs::Inputs;
use super::progress::{Progress, spoken};
use crate::describe::{counted, escaped, sha256, shown};
use crate::durable;
use crate::timer::Timer;
use crate::{Options, jobs};
use formulas::{Formula, Formulas};
use listing::Listing;
use site::Site;
use sources::{Examined, Submission};

const EXAMPLES: &str = "\
Examples:
  ecprove publish cert.cbor --formula '2^255-19' --out site
  ecprove publish certificates found primo.out --out site --title 'Our primes'
  ecprove publish --recheck --out site";

const DETAILS: &str = "\
A FILE is a certificate in any format that convert reads. A DIR is searched for them, and those of
batch and family give their formulas. Running the command again adds to the site. A FILE is always
verified. The certificates that the site lists already are verified again only with --recheck.

Exit status:
  0  every certificate is in the site
  1  some file is not a proof, and is left out
  2  some file cannot be read, a --formula is no prime's, or the site cannot be written";

/// A longer file is verified on all the threads, with a progress report of its own.
const MAX_BYTES_ON_ONE_THREAD: u64 = 20_000;
/// Short files are verified in batches of this many for each thread. Progress is shown and saved
/// between batches.
const FILES_PER_BATCH: usize = 16;

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = EXAMPLES, after_help = DETAILS)]
pub struct PublishArgs {
    /// Certificates, or directories of them; - is standard input
    #[arg(value_name = "FILE|DIR", required_unless_present = "recheck")]
    sources: Vec<PathBuf>,
    /// The site's directory
    #[arg(long, value_name = "SITE")]
    out: PathBuf,
    /// The index's heading, which later runs keep
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Show this formula beside the prime that it evaluates to (repeatable)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    formula: Vec<String>,
    /// Verify every certificate that the site lists, and stop listing any that fails
    #[arg(long)]
    recheck: bool,
    /// The number of threads; 0 is one for each core
    #[arg(long, value_name = "COUNT", default_value_t = 0)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=4096))]
    threads: u16,
    /// Show no progress and no summary
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(args: &PublishArgs) -> Result<(), Failure> {
    let progress = Progress::new(args.quiet, "reading the formulas");
    let read = |text: &String| Formula::read(text).map_err(|e| Failure::from(e).about("--formula"));
    let given: Vec<_> = args.formula.iter().map(read).collect::<Result<_, _>>()?;
    progress.begin("opening the site");
    if args.sources.is_empty() && !args.out.join(site::RECORD).exists() {
        let (out, record) = (shown(&args.out), site::RECORD);
        let reason = format!("there is no site to recheck: {out} has no {record}");
        return Err(Failure::bad_input(reason));
    }
    durable::prepare_directory(&args.out)?;
    let (found, unreadable) = sources::find(&args.sources, &args.out);
    let inputs = Inputs::new(found.iter().map(|source| &*source.path));
    let (site, faults) = Site::open(&args.out, args.title.as_deref(), inputs, &progress)?;
    let mut job = Publication {
        site,
        formulas: Formulas::default(),
        progress: &progress,
        saving: Timer::default(),
        rechecked: None,
        added: 0,
        left_out: 0,
        worst: None,
    };
    unreadable.into_iter().for_each(|fault| job.refuse(fault));
    let threads = match args.threads {
        0 => jobs::cores(),
        count => count.into(),
    };
    if args.recheck {
        let listed = Vec::from_iter(job.site.paths().map(Submission::named));
        job.add_all(&listed, threads, Some(progress.observer()))?;
        job.rechecked = Some(listed.len());
    }
    job.add_all(&found, threads, Some(progress.observer()))?;
    for (digest, fault) in faults {
        if !job.site.has(&digest) {
            job.refuse(fault);
        }
    }
    for formula in given {
        if !job.site.set_formula(&formula) {
            let text = escaped(&formula.text);
            progress.warn(format_args!(
                "--formula {text}: no prime here has its value"
            ));
            job.worst = Some(Status::BadInput);
        }
    }
    job.finish(&args.out)
}

struct Publication<'a> {
    site: Site,
    formulas: Formulas,
    progress: &'a Progress,
    saving: Timer,
    rechecked: Option<usize>,
    added: usize,
    left_out: usize,
    worst: Option<Status>,
}

impl Publication<'_> {
    fn add_all(
        &mut self,
        sources: &[Submission],
        threads: usize,
        observer: Option<crate::Observer>,
    ) -> Result<(), Failure> {
        let listed: HashSet<String> = self.site.digests().cloned().collect();
        let is_short = |source: &Submission| source.length <= MAX_BYTES_ON_ONE_THREAD;
        let runs = sources.chunk_by(|a, b| is_short(a) && is_short(b));
        let mut done = 0;
        self.report(done, sources.len());
        for batch in runs.flat_map(|run| run.chunks(FILES_PER_BATCH * threads)) {
            let options = Options {
                threads: threads.div_ceil(batch.len()),
                observer: observer.clone().filter(|_| batch.len() == 1),
                ..Options::default()
            };
            let read = || in_parallel(batch, threads, |source| source.read(&listed, &options));
            let outcomes = self.progress.during("verifying", read);
            for (source, outcome) in batch.iter().zip(outcomes) {
                self.add(source, outcome)?;
            }
            done += batch.len();
            self.report(done, sources.len());
            self.saving.if_due(|| self.site.write_record())?;
        }
        Ok(())
    }

    fn report(&self, done: usize, total: usize) {
        let share = done as f64 / total.max(1) as f64;
        let left = self.progress.time_left(share);
        self.progress
            .report(share, left, format_args!("{done} of {total} files"));
    }

    fn add(&mut self, source: &Submission, outcome: Examined) -> Result<(), Failure> {
        let path = shown(&source.path);
        match outcome {
            Examined::Unrelated => {
                let line = format!("{path} is not a certificate: passing over it");
                self.progress.tell(line);
            }
            Examined::Refused { failure, digests } => {
                self.refuse(failure);
                for file in digests.iter().filter_map(|it| self.site.withdraw(it)) {
                    let file = shown(&file);
                    let line = format!("{file} is not a proof, so the site no longer lists it");
                    self.progress.warn(line);
                }
            }
            // It was spared verification as a listed file, before another copy of it failed.
            Examined::Proof { bytes, .. } if self.site.has_withdrawn(&sha256(&bytes)) => {
                let reason = format!("{path} is a copy of a file that is not a proof");
                self.refuse(Failure::new(Status::NotPrime, reason));
            }
            Examined::Proof {
                certificate,
                bytes,
                notices,
            } => {
                for notice in notices {
                    self.progress.tell(format_args!("{path}: {notice}"));
                }
                let n = &certificate.n;
                let find = || self.formulas.find(&source.path, n, self.progress);
                let formula = self.progress.during("reading the formulas", find);
                let listing = Listing::new(&certificate, &bytes, source.name(), formula);
                self.added += usize::from(self.site.add(listing, &bytes)?);
            }
        }
        Ok(())
    }

    fn refuse(&mut self, failure: Failure) {
        self.progress.warn(escaped(&failure.message));
        self.left_out += 1;
        self.worst = self.worst.max(Some(failure.status));
    }

    fn finish(mut self, out: &Path) -> Result<(), Failure> {
        self.progress.begin("writing the site");
        let primes = self.site.primes().len() as u64;
        if primes == 0 && self.site.is_new() {
            let status = self.worst.unwrap_or(Status::BadInput);
            return Err(Failure::new(status, "there is no certificate to publish"));
        }
        self.site.write()?;
        self.progress.clear();
        let mut summary = counted(self.added as u64, "certificate") + " added";
        if let Some(count) = self.rechecked {
            summary += &format!(", {count} rechecked");
        }
        if self.left_out > 0 {
            summary += &format!(", {} left out", self.left_out);
        }
        summary += &format!(
            ", in {}; {} lists {}",
            spoken(self.progress.elapsed()),
            shown(&out.join(site::INDEX)),
            counted(primes, "prime"),
        );
        if let Some(status) = self.worst {
            return Err(Failure::new(status, summary));
        }
        self.progress.tell(summary);
        Ok(())
    }
}

/// What `work` gives for each item, in order.
fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    let next = AtomicUsize::new(0);
    let one = || {
        let place = next.fetch_add(1, Relaxed);
        Some((place, work(items.get(place)?)))
    };
    let share = || Vec::from_iter(std::iter::from_fn(&one));
    let mut results = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, share).ok();
        let others = Vec::from_iter((1..threads.min(items.len())).filter_map(spawn));
        let mut results = share();
        for other in others {
            results.extend(other.join().unwrap_or_else(|e| panic::resume_unwind(e)));
        }
        results
    });
    results.sort_by_key(|&(place, _)| place);
    results.into_iter().map(|(_, result)| result).collect()
}
