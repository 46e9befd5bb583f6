//! The command line: arguments, progress and files.

mod args;
mod batch;
mod commands;
mod convert;
mod directory;
mod failure;
mod family;
mod format;
mod frontend;
mod index;
mod inputs;
mod manual;
mod output;
mod progress;
mod prove;
mod publish;
mod rescue;
mod show;
mod source;
mod usage;
mod verify;

use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, panic};

use clap::CommandFactory;

use crate::jobs::Pool;
use crate::jobs::cluster::{self, Unavailable};
use crate::methods;
use args::{ClusterArgs, WorkArgs};
pub use batch::read_list;
use commands::{Cli, Command};
use failure::{Failure, Status};
use inputs::Inputs;
pub use output::note_closed_output;
use progress::say;

/// Runs the `ecprove` program.
pub fn main() -> ExitCode {
    output::survive_file_size_limit();
    verify::refuse_files_as_options(&Cli::command());
    let cli = usage::parse();
    let outcome = panic::catch_unwind(|| run(cli))
        .unwrap_or_else(|_| Err(Failure::new(Status::Internal, "internal fault")));
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            if !failure.message.is_empty() {
                say(format_args!("ecprove: {}", failure.message));
            }
            ExitCode::from(failure.status as u8)
        }
    }
}

fn run(cli: Cli) -> Result<(), Failure> {
    match &cli.command {
        None => {
            let (args, inputs) = (&cli.prove, cli.prove.inputs());
            protect_from_report(&inputs)?;
            with_pool(&args.work, &args.cluster, |pool| {
                prove::run(args, &inputs, pool)
            })
        }
        Some(Command::Batch(args)) => {
            let inputs = args.inputs();
            protect_from_report(&inputs)?;
            with_pool(&args.work, &args.cluster, |pool| {
                batch::run(args, &inputs, pool)
            })
        }
        Some(Command::Family(args)) => {
            with_pool(&args.work, &args.cluster, |pool| family::run(args, pool))
        }
        Some(Command::Verify(args)) => verify::run(args),
        Some(Command::Publish(args)) => publish::run(args),
        Some(Command::Convert(args)) => convert::run(args),
        Some(Command::Inspect(args)) => show::inspect(args),
        Some(Command::Eval(args)) => show::eval(args),
        Some(Command::Completions(args)) => manual::completions(args, &Cli::command()),
        Some(Command::Manual(args)) => manual::manual(args, &Cli::command()),
    }
}

/// The file in which the user wants a report of what the jobs cost.
fn report_file() -> Option<PathBuf> {
    let variables = ["ECPROVE_JOB_REPORT", "ECPROVE_MPI_REPORT"];
    variables.iter().find_map(env::var_os).map(PathBuf::from)
}

/// This comes before the pool, which writes its report however the command ends.
fn protect_from_report(inputs: &Inputs) -> Result<(), Failure> {
    report_file().map_or(Ok(()), |file| inputs.protect_from(&file))
}

/// Runs a command with the pool for its jobs. The command does all its reading and writing inside.
fn with_pool(
    work: &WorkArgs,
    cluster: &ClusterArgs,
    command: impl FnOnce(&Pool) -> Result<(), Failure> + Send,
) -> Result<(), Failure> {
    let command = |pool: &Pool| pool.enter(|| command(pool));
    if cluster.mpi {
        let kinds = [methods::JOBS, crate::family::JOBS].concat();
        let outcome = cluster::run(&kinds, report_file(), command);
        // Rank 0 alone runs the command, and has an outcome.
        return outcome.map_err(without_cluster)?.unwrap_or(Ok(()));
    }
    let pool = Pool::reporting(work.threads.into(), report_file());
    let outcome = command(&pool);
    pool.save_report();
    // The process is about to end, and need not wait for jobs that nobody wants.
    std::mem::forget(pool);
    outcome
}

fn without_cluster(cause: Unavailable) -> Failure {
    Failure::bad_input(match cause {
        Unavailable::Mpi(reason) if cfg!(feature = "mpi") => reason,
        Unavailable::Mpi(reason) => format!(
            "{reason}. Install an MPI library and libclang (Debian: libopenmpi-dev openmpi-bin \
             libclang-dev), then build it with `cargo build --release -p ecprove --features mpi`"
        ),
        Unavailable::OneRank => "--mpi needs at least two ranks, since rank 0 only directs the \
             others: start it as `mpirun -n 3 ecprove --mpi ...`"
            .into(),
    })
}

#[cfg(all(test, not(feature = "mpi")))]
mod tests {
    use super::*;

    #[test]
    fn a_build_without_mpi_says_how_to_get_it() {
        let message = without_cluster(cluster::run(&[], None, |_| ()).unwrap_err()).message;
        assert!(message.contains("--features mpi"), "{message}");
    }
}
