//! What a file holds: CBOR, CBOR as hexadecimal text, or something saved by mistake.

use std::{borrow::Cow, fmt};

use crate::{Certificate, MAX_FILE_BYTES, cbor};

/// Why some bytes are not a certificate that this crate reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// There is nothing but white space.
    Empty,
    /// The file ends in the middle of a certificate.
    Truncated,
    /// The file is larger than [`MAX_FILE_BYTES`].
    TooLarge,
    /// The certificate has this version of the format, which is not from 1 to [`crate::VERSION`].
    Version(u64),
    /// The file is a certificate of the named program.
    Foreign(&'static str),
    /// Anything else, in words.
    Malformed(String),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "the file is empty"),
            Self::Truncated => write!(f, "the file is cut short"),
            Self::TooLarge => write!(f, "the file is over 1 GiB"),
            Self::Version(v) => {
                write!(f, "unknown version {v}: this release reads 1 and 2, a newer one may help")
            }
            Self::Foreign(tool) => write!(f, "this is a {tool} certificate: use `ecprove convert`"),
            Self::Malformed(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for DecodeError {}

impl Certificate {
    /// The deterministic CBOR encoding, behind the self-describe tag.
    pub fn to_cbor(&self) -> Vec<u8> {
        cbor::encode(self)
    }

    /// Reads CBOR, or CBOR as hexadecimal text. This checks the shape of the data, not its ranges.
    ///
    /// The result has no place for the file's version, so a version 1 file that needs check F5 is
    /// refused here. To see that takes a walk through the steps, with no limit on the length of n.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        const F4: &str = "check F4: m² does not exceed n, and k is not 1, which needs version 2";
        match Self::with_version(bytes)? {
            (read, 1) if read.version() > 1 => Err(DecodeError::Malformed(F4.to_owned())),
            (read, _) => Ok(read),
        }
    }

    /// Like [`Self::from_bytes`], but returns the file's version, for a verifier to enforce.
    pub fn with_version(bytes: &[u8]) -> Result<(Self, u64), DecodeError> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(DecodeError::TooLarge);
        }
        // A certificate starts with the self-describe tag or with a map.
        if let [0xd9 | 0xa0..=0xbf, ..] = bytes {
            return cbor::decode(bytes);
        }
        let text = decode_text(bytes);
        let digits: String = text.split_whitespace().collect();
        if digits.is_empty() {
            return Err(DecodeError::Empty);
        }
        let is_hex = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        if is_hex && digits.starts_with(['a', 'A', 'b', 'B', 'd', 'D']) {
            return cbor::decode(&hex::decode(digits).map_err(|_| DecodeError::Truncated)?);
        }
        Err(diagnose(bytes, text.trim_start()))
    }
}

/// Reads text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Without one, the
/// first character must be ASCII. What cannot be read becomes U+FFFD.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => (4, false),
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, ..] => (2, true),
        [0xef, 0xbb, 0xbf, text @ ..] | text => return String::from_utf8_lossy(text),
    };
    let append = |code: u32, byte: &u8| code * 256 + u32::from(*byte);
    let codes = bytes.chunks(width).map(|unit| match big_endian {
        true => unit.iter().fold(0, append),
        false => unit.iter().rfold(0, append),
    });
    let characters = codes.map(|code| char::from_u32(code).unwrap_or('\u{fffd}'));
    characters.skip_while(|&c| c == '\u{feff}').collect()
}

/// Names what a file is, given that it is neither CBOR nor hexadecimal CBOR.
fn diagnose(bytes: &[u8], text: &str) -> DecodeError {
    let reason = match bytes {
        [0x1f, 0x8b, ..] => "the file is compressed with gzip: unpack it first",
        [b'B', b'Z', b'h', ..] => "the file is compressed with bzip2: unpack it first",
        [b'P', b'K', 3 | 5, ..] => "the file is a zip archive: unpack it first",
        _ if text.contains("[PRIMO") => return DecodeError::Foreign("Primo"),
        _ if text.contains("[MPU") => return DecodeError::Foreign("Math::Prime::Util"),
        _ if text.starts_with("(*") => "the file is a proof for Coq, which `coqc` checks",
        _ if text.trim_start_matches(['[', ' ', '\n', '\r']).starts_with('{') => {
            "the file is JSON, which may describe a certificate but is none"
        }
        _ if text.starts_with('[') => return DecodeError::Foreign("PARI/GP"),
        _ if text.starts_with('<') => "the file is a web page: download the raw file",
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
            "the file is UTF-16 text, as PowerShell's `>` makes of binary output: use `ecprove -o`"
        }
        _ if text.contains("ecprove") => "the file is not CBOR: was it saved or copied as text?",
        _ => "the file is not a certificate: it is neither CBOR nor CBOR in hexadecimal",
    };
    DecodeError::Malformed(reason.to_owned())
}
