//! The `ecprove` program.

/// Before `main`, Rust reopens a closed standard output as `/dev/null`. From then on it cannot be
/// told from a `/dev/null` that the caller chose. So the loader runs this check first.
// SAFETY: the section holds C functions without a result, as this is. It makes one system call and
// stores one flag, neither of which needs Rust's runtime.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = ecprove::cli::note_closed_output;

fn main() -> std::process::ExitCode {
    ecprove::cli::main()
}
