//! Puts a finished certificate somewhere safe.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use ecprove_schema::MAX_NOTE_BYTES;

use super::args::OutputArgs;
use super::failure::Failure;
use super::format::Format;
use super::inputs::Inputs;
use super::progress::{say, with_progress_hidden};
use super::rescue::{rescue, save_in};
use crate::describe::shown;
use crate::{Certificate, durable};

/// Where a certificate will go. It is opened before the work starts, so that trouble shows early.
pub struct Output {
    place: Destination,
    format: Format,
    note: Option<String>,
}

enum Destination {
    File(PathBuf),
    Stdout,
    /// Standard output is a terminal, so a file is made in the current directory.
    NewFile,
}

impl Output {
    pub fn open(args: &OutputArgs, inputs: &Inputs) -> Result<Self, Failure> {
        let note_bytes = args.note.as_ref().map_or(0, String::len);
        if note_bytes > MAX_NOTE_BYTES {
            return Err(Failure::bad_input(format!(
                "--note has {note_bytes} bytes, and a certificate holds at most {MAX_NOTE_BYTES}"
            )));
        }
        args.format.check_note(args.note.as_deref())?;
        let place = match &args.output {
            Some(path) if path == Path::new("-") || durable::descriptor(path) == Some(1) => {
                Destination::Stdout
            }
            Some(path) => {
                inputs.protect_from(path)?;
                durable::check_writable(path).map_err(|e| Failure::io("write", path, &e))?;
                Destination::File(path.clone())
            }
            None if io::stdout().is_terminal() => {
                durable::check_writable(Path::new(".ecprove-probe")).map_err(|fault| {
                    Failure::bad_input(format!(
                        "cannot save a certificate in the current directory: {fault}; use -o FILE"
                    ))
                })?;
                Destination::NewFile
            }
            None => Destination::Stdout,
        };
        if matches!(place, Destination::Stdout) {
            standard_output().map_err(unwritable_output)?;
            inputs.protect_from_stdout()?;
        }
        Ok(Self {
            place,
            format: args.format,
            note: args.note.clone(),
        })
    }

    /// Adds the note and writes the certificate. If that fails, the failure says where it went instead.
    pub fn write(&self, certificate: &mut Certificate) -> Result<(), Failure> {
        if self.note.is_some() {
            certificate.note.clone_from(&self.note);
        }
        let bytes = self.format.encode(certificate)?;
        let written = match &self.place {
            Destination::File(path) => {
                // It may be the terminal.
                with_progress_hidden(|| durable::write(path, &bytes))
                    .map_err(|fault| Failure::io("write", path, &fault))
            }
            Destination::Stdout => write_stdout(&bytes).map_err(unwritable_output),
            Destination::NewFile => save_in(Path::new(""), certificate, self.format, &bytes)
                .map(|path| say(format_args!("certificate saved as {}", shown(&path))))
                .map_err(|fault| Failure::io("write in", Path::new("."), &fault)),
        };
        written.map_err(|failure| rescue(failure, certificate, self.format, &bytes))
    }

    /// Waits until what was written is on the disk, where standard output is a file.
    pub fn sync(&self) -> io::Result<()> {
        #[cfg(unix)]
        if matches!(self.place, Destination::Stdout) {
            let file = standard_output()?;
            if file.metadata()?.is_file() {
                return file.sync_all();
            }
        }
        Ok(())
    }
}

/// Writes text to standard output.
pub fn print(text: &str) -> Result<(), Failure> {
    write_stdout(text.as_bytes()).map_err(|fault| match fault.kind() {
        // The reader has all that it wants, as `head` does.
        ErrorKind::BrokenPipe => Failure::bad_input(""),
        _ => unwritable_output(fault),
    })
}

fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = standard_output()?;
    with_progress_hidden(|| stdout.write_all(bytes).and_then(|()| stdout.flush()))
}

fn unwritable_output(fault: io::Error) -> Failure {
    Failure::io("write to", Path::new("standard output"), &fault)
}

/// Makes a write past `ulimit -f` fail like any other, where its signal would end the process.
pub fn survive_file_size_limit() {
    // Any handler will do, and nobody reads this one's flag.
    #[cfg(unix)]
    static PAST_LIMIT: AtomicBool = AtomicBool::new(false);
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, &PAST_LIMIT);
}

static OUTPUT_WAS_CLOSED: AtomicBool = AtomicBool::new(false);

/// Must run before `main`, by when Rust has put `/dev/null` in the place of a closed descriptor.
pub extern "C" fn note_closed_output() {
    #[cfg(unix)]
    if rustix::io::fcntl_getfd(rustix::stdio::stdout()).is_err() {
        OUTPUT_WAS_CLOSED.store(true, Ordering::Relaxed);
    }
}

/// As a plain file, since `io::Stdout` calls a write to a bad descriptor a success.
#[cfg(unix)]
fn standard_output() -> io::Result<std::fs::File> {
    use rustix::fs::{OFlags, fcntl_getfl};
    if OUTPUT_WAS_CLOSED.load(Ordering::Relaxed) {
        return Err(io::Error::other("it is closed"));
    }
    let descriptor = rustix::stdio::stdout();
    if !fcntl_getfl(descriptor)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
        return Err(io::Error::other("it is open for reading only"));
    }
    Ok(descriptor.try_clone_to_owned()?.into())
}

#[cfg(not(unix))]
fn standard_output() -> io::Result<io::Stdout> {
    Ok(io::stdout())
}
