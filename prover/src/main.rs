//! The `ecprove` program.

fn main() -> std::process::ExitCode {
    ecprove::cli::main()
}
