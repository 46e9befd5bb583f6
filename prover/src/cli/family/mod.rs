//! `ecprove family`.

mod args;
mod comparison;
mod report;
mod residues;
mod survivors;
mod table;

use super::directory::reserve;
use super::failure::{Failure, Status};
use super::output::print;
use super::progress::{Progress, spoken};
use crate::describe::{counted, shown};
use crate::family::{Differences, Driver, Estimate, Saved, Search, SearchOptions};
use crate::jobs::Pool;
use crate::{Checkpoint, Options, durable};
pub use args::FamilyArgs;
use residues::Residues;
use table::{HEADER, Table};

pub fn run(args: &FamilyArgs, pool: &Pool) -> Result<(), Failure> {
    let progress = Progress::new(args.work.quiet, "preparing the search");
    let (scope, options) = args.search()?;
    crate::arith::require(options.backend)?;
    durable::prepare_directory(&args.out)?;
    let _reservation = reserve(&Saved::path_in(&args.out, &scope))?;
    let search = Search::open(
        (pool, &scope),
        options,
        Some(&args.out),
        progress.observer(),
    )?;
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

    let saved = Saved::open(Some(&args.out), &scope)?;
    let done = saved.done.as_ref();
    if let Some(path) = saved.resumed_from() {
        progress.tell(format_args!("resuming from {}", shown(path)));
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
    print(HEADER)?;
    let mut table = Table {
        scope: &scope,
        progress: &progress,
        residues,
    };
    let proving = Options {
        checkpoint: Checkpoint::IfLong(args.out.clone()),
        ..args.work.options()
    };
    let totals = Driver::new((&search, saved), &proving, &progress, &mut table).run()?;
    progress.clear();
    table.residues.iter().try_for_each(Residues::conclude)?;
    let found = counted(totals.proved as u64, "prime");
    match options.wanted {
        Some(wanted) if args.insists() && totals.proved < wanted => Err(Failure::new(
            Status::NotPrime,
            format!("the search is over, with {found} of the {wanted} wanted"),
        )),
        _ => {
            let (tests, time) = (counted(totals.tests, "test"), spoken(progress.elapsed()));
            progress.tell(format_args!("{found}, after {tests}, in {time}"));
            Ok(())
        }
    }
}
