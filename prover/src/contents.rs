//! What a file's bytes hold: text, a compressed certificate, or an archive.

use std::borrow::Cow;
use std::io::Read;

use ecprove_schema::{MAX_FILE_BYTES, decode_text};
use infer::archive;

pub const TOO_LARGE_UNPACKED: &str = "the file is over 1 GiB, once gzip is undone";

/// What to do with a file that is an archive, or is compressed.
pub fn unpacking(bytes: &[u8]) -> Option<String> {
    // Text may have "ustar" at the place of tar's mark, but has no zero bytes.
    let is_tar = |bytes: &[u8]| archive::is_tar(bytes) && bytes.iter().take(512).any(|&b| b == 0);
    let kinds: [(infer::Matcher, &str, &str); 8] = [
        (archive::is_gz, "compressed with gzip", "gunzip"),
        (archive::is_xz, "compressed with xz", "unxz"),
        (archive::is_bz2, "compressed with bzip2", "bunzip2"),
        (archive::is_zst, "compressed with zstd", "unzstd"),
        (archive::is_zip, "a zip archive", "unzip"),
        (archive::is_7z, "a 7z archive", "7z x"),
        (archive::is_rar, "a RAR archive", "unrar x"),
        (is_tar, "a tar archive", "tar xf"),
    ];
    let (_, kind, command) = kinds.into_iter().find(|(is, ..)| is(bytes))?;
    Some(format!(
        "the file is {kind}: unpack it first, with `{command} FILE`"
    ))
}

/// What gzip was given, if it made these bytes; otherwise the bytes themselves.
pub fn gunzipped(bytes: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    if !archive::is_gz(bytes) {
        return Ok(bytes.into());
    }
    let mut plain = Vec::new();
    let mut decoder = flate2::bufread::MultiGzDecoder::new(bytes).take(MAX_FILE_BYTES as u64 + 1);
    match decoder.read_to_end(&mut plain) {
        Ok(..=MAX_FILE_BYTES) => Ok(plain.into()),
        Ok(_) => Err(TOO_LARGE_UNPACKED.into()),
        Err(fault) => Err(format!("this file of gzip's is damaged: {fault}")),
    }
}

/// The text, without the control sequences that set a terminal's colours and modes, or clear a line.
/// One that moves the cursor stays, since it may stand for a gap between two numbers.
pub fn plain_text(bytes: &[u8]) -> Cow<'_, str> {
    let text = decode_text(bytes);
    if !text.contains('\x1b') {
        return text;
    }
    let is_idle = |code: &str| code.starts_with("\x1b[") && code.ends_with(['m', 'h', 'l', 'K']);
    let pieces = console::AnsiCodeIterator::new(&text);
    let kept = pieces.filter(|&(piece, is_code)| !is_code || !is_idle(piece));
    kept.map(|(piece, _)| piece).collect::<String>().into()
}
