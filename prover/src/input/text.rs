//! Kinds of character and of word.

/// What may stand between a table's cells. Those that cannot be part of a number come first.
pub const SEPARATORS: &[u8] = b"\t|;&, :";
pub const OPERATORS: [char; 5] = ['*', '/', '^', '×', '·'];
pub const SIGNS: [char; 4] = ['+', '-', '−', '–'];

/// Every line, with its number and without its end.
pub fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().flat_map(|line| line.split('\r')))
}

/// White space, and the invisible marks that come with text from a web page or a word processor.
pub fn is_space(c: char) -> bool {
    c.is_whitespace()
        || matches!(
            c,
            '\u{1a}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}'
        )
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// Whether it is one or more decimal digits, and nothing else.
pub fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

/// Whether it is one or more hexadecimal digits, and nothing else.
pub fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_hexdigit())
}

pub fn has_digit(text: &str) -> bool {
    text.contains(char::is_numeric)
}

/// Where `part`, which is a slice of `text`, starts in it.
pub fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

/// Whether it starts with a zero, as a number by itself does not.
pub fn is_padded(digits: &str) -> bool {
    digits.len() > 1 && digits.starts_with('0')
}
