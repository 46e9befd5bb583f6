//! LaTeX's commands, as the signs and names that the parser knows.

use regex::Captures;

use crate::input::grammar::Grammar;

/// A command, with the digits around a thin space. A function's name counts only before `{` or `_`:
/// otherwise the backslash is PARI/GP's division.
static COMMAND: Grammar =
    Grammar::new(r"\{,\} | \d\\,\d | \\([dt]?frac|binom|Phi|sqrt)[{_] | \\([a-zA-Z]+|[\#,;:!])");
const DELIMITERS: [(&str, &str); 4] = [("$$", "$$"), ("$", "$"), ("\\(", "\\)"), ("\\[", "\\]")];

/// `text` without LaTeX's marks, and with all else at the same offsets.
pub fn plain(text: &str) -> String {
    let inside = |&(open, close): &(&str, &str)| {
        let body = text.strip_prefix(open)?.strip_suffix(close)?;
        Some(" ".repeat(open.len()) + body)
    };
    let text = DELIMITERS.iter().find_map(inside).unwrap_or(text.into());
    if !text.contains(['\\', '{']) {
        return text;
    }
    let replaced = |found: &Captures| {
        let command = &found[0];
        let sign = match command {
            "\\cdot" | "\\times" => "*",
            "\\div" => "/",
            "\\pm" => "±",
            "\\ldots" | "\\cdots" | "\\dots" => "...",
            "\\#" => "#",
            "\\left" | "\\right" | "\\," | "\\;" | "\\:" | "\\!" => "",
            "{,}" => "___",
            _ if found.get(2).is_some() => command,
            _ if found.get(1).is_none() => &command.replace("\\,", "__"),
            _ if command.contains("sqrt") => &command[1..].replace("sqrt", "√"),
            _ => command.trim_start_matches(['\\', 'd', 't']),
        };
        " ".repeat(command.len() - sign.len()) + sign
    };
    COMMAND.regex().replace_all(&text, replaced).into()
}
