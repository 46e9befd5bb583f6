//! The command line: arguments, progress and files.

mod args;
mod batch;
mod failure;
mod family;
mod index;
mod manual;
mod output;
mod progress;
mod prove;
mod shelf;
mod show;
mod source;

use std::panic;
use std::process::ExitCode;

use crate::jobs::Pool;
use args::{Cli, Command, WorkArgs};
use failure::{Failure, Status};
use progress::say;

/// Runs the `ecprove` program.
pub fn main() -> ExitCode {
    let cli = Cli::from_process();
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
        None => with_pool(&cli.prove.work, |pool| prove::run(&cli.prove, pool)),
        Some(Command::Batch(args)) => with_pool(&args.work, |pool| batch::run(args, pool)),
        Some(Command::Family(args)) => with_pool(&args.work, |pool| family::run(args, pool)),
        Some(Command::Inspect(args)) => show::inspect(args),
        Some(Command::Eval(args)) => show::eval(args),
        Some(Command::Completions(args)) => manual::completions(args),
        Some(Command::Manual(args)) => manual::manual(args),
    }
}

/// Runs a command with the pool for its jobs. The command does all its reading and writing inside.
fn with_pool(
    work: &WorkArgs,
    command: impl FnOnce(&Pool) -> Result<(), Failure> + Send,
) -> Result<(), Failure> {
    let pool = Pool::threads(work.threads.into());
    let outcome = command(&pool);
    // The process is about to end, and need not wait for jobs that nobody wants.
    std::mem::forget(pool);
    outcome
}
