//! The command line: arguments, progress and files.

mod args;
mod batch;
mod convert;
mod directory;
mod failure;
mod family;
mod format;
mod index;
mod inputs;
mod manual;
mod output;
mod progress;
mod proof_queue;
mod prove;
mod publish;
mod rescue;
mod show;
mod source;
mod usage;
mod verify;

use std::panic;
use std::process::ExitCode;

use crate::jobs::{self, Pool, cluster};
use crate::methods;
use args::{Cli, ClusterArgs, Command, WorkArgs};

use failure::{Failure, Status};
use inputs::Inputs;
pub use output::note_closed_output;
use progress::say;

/// Runs the `ecprove` program.
pub fn main() -> ExitCode {
    output::survive_file_size_limit();
    verify::refuse_files_as_options();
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
        Some(Command::Convert(args)) => {
            protect_from_report(&args.inputs())?;
            convert::run(args)
        }
        Some(Command::Inspect(args)) => show::inspect(args),
        Some(Command::Eval(args)) => show::eval(args),
        Some(Command::Completions(args)) => manual::completions(args),
        Some(Command::Manual(args)) => manual::manual(args),
    }
}

/// This comes before the pool, which writes its report however the command ends.
fn protect_from_report(inputs: &Inputs) -> Result<(), Failure> {
    jobs::report_file().map_or(Ok(()), |file| inputs.protect_from(&file))
}

/// Runs a command with the pool for its jobs. The command does all its reading and writing inside.
fn with_pool(
    work: &WorkArgs,
    cluster: &ClusterArgs,
    command: impl FnOnce(&Pool) -> Result<(), Failure> + Send,
) -> Result<(), Failure> {
    if cluster.mpi {
        let outcome = cluster::run(&[methods::JOBS, crate::family::JOBS].concat(), command);
        // Rank 0 alone runs the command, and has an outcome.
        return outcome.map_err(Failure::bad_input)?.unwrap_or(Ok(()));
    }
    let pool = Pool::threads(work.threads.into());
    let outcome = command(&pool);
    pool.save_report();
    // The process is about to end, and need not wait for jobs that nobody wants.
    std::mem::forget(pool);
    outcome
}
