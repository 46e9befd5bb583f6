//! `ecprove family`.

mod args;
mod comparison;
mod hunt;
mod report;
mod residues;
mod survivors;

use super::directory::{self, Reservation};
use super::progress::{Progress, spoken};
use super::{Failure, Status};
use crate::describe::{counted, shown};
use crate::family::{Differences, Estimate, Saved, Search, SearchOptions};
use crate::jobs::Pool;
pub use args::FamilyArgs;
use hunt::Hunt;
use residues::Residues;

pub fn run(args: &FamilyArgs, pool: &Pool) -> Result<(), Failure> {
    let progress = Progress::new(args.work.quiet, "preparing the search");
    let (scope, options) = (args.scope()?, args.search_options()?);
    crate::arith::require(options.backend)?;
    directory::prepare(&args.out)?;
    let _reservation = Reservation::new(&Saved::path_in(&args.out, &scope))?;
    let search = Search::open((pool, &scope), options, &args.out, progress.observer())?;
    let tell_estimate = |done: Option<&_>, options, workers| {
        if !args.work.quiet
            && let Some(from) = scope.after(done)
        {
            let estimate = Estimate::new(&scope, options, &from);
            progress.tell(report::estimate(&estimate, done.is_some(), workers));
        }
    };
    if let Some(path) = &args.survivors {
        survivors::check(path)?;
        tell_estimate(None, options, None);
        return survivors::write(&search, &scope, path, &progress);
    }

    let saved = Saved::open(&args.out, &scope)?;
    let done = saved.done.as_ref();
    if done.is_some() {
        progress.tell(format_args!("resuming from {}", shown(saved.path())));
    }
    let open = |path| {
        let differences = Differences::open(&args.out, &scope)?;
        Residues::open(path, (&scope, &search), (done, differences), &progress)
    };
    let residues = args.residues.as_deref().map(open).transpose()?;
    let wanted = options
        .wanted
        .map(|wanted| wanted.saturating_sub(saved.found.len()));
    if wanted != Some(0) {
        tell_estimate(
            done,
            SearchOptions { wanted, ..options },
            Some(pool.workers()),
        );
    }
    progress.begin("searching");
    let mut hunt = Hunt::new((pool, &scope), &search, args, &progress, (saved, residues));
    hunt.run()?;
    progress.clear();
    hunt.residues.iter().try_for_each(Residues::conclude)?;
    let found = counted(hunt.proved as u64, "prime");
    match args.wanted() {
        Some(wanted) if args.insists() && hunt.proved < wanted => Err(Failure::new(
            Status::NotPrime,
            format!("the search is over, with {found} of the {wanted} wanted"),
        )),
        _ => {
            let (tests, time) = (counted(hunt.tests, "test"), spoken(progress.elapsed()));
            progress.tell(format_args!("{found}, after {tests}, in {time}"));
            Ok(())
        }
    }
}
