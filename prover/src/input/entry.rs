//! The text of one number, without the label, quotes or final semicolon around it.

use super::expression::parse;
use super::fault::{Fault, at_line};
use super::grammar::Grammar;
use super::lines::{TextLine, lines};
use super::text::{is_hex, is_space, offset_in, trim};
use super::wrapping::{self, Lines};
use crate::Error;
use crate::describe::is_unsafe_to_show;

/// Room for the largest number with a separator after every digit, and little more.
pub const MAX_BYTES: usize = 1 << 26;
const MAX_LINES: usize = 1 << 20;

const AMBIGUOUS_LINES: &str = "these lines could be one number or a list: to join them, end each \
     but the last with \\; to prove each, use `ecprove batch`";

pub struct NumberEntry<'a> {
    lines: Vec<TextLine<'a>>,
    /// Whether a label or quotes show that this is one number.
    pub named: bool,
    /// Whether a label or a final semicolon shows that the lines belong together.
    framed: bool,
    /// Whether the text around it has other lines, so that a fault needs its line's number.
    among_lines: bool,
}

impl<'a> NumberEntry<'a> {
    /// All of `text`, as one number. It starts on `first_line` of a longer text, if that is given.
    pub fn new(text: &'a str, first_line: Option<usize>) -> Result<Self, Error> {
        let entry = Self::of_lines(text, first_line)?;
        match wrapping::doubtful_break(&entry.lines, entry.framed) {
            Some(line) => Err(at_line(line, AMBIGUOUS_LINES)),
            None => Ok(entry),
        }
    }

    /// Whether the lines of `text` may be the digits of one number, for certain or not.
    pub fn may_be_wrapped(text: &'a str) -> bool {
        Self::of_lines(text, None)
            .is_ok_and(|entry| wrapping::classify(&entry.lines, entry.framed) != Lines::Apart)
    }

    fn of_lines(text: &'a str, first_line: Option<usize>) -> Result<Self, Error> {
        let mut lines: Vec<_> = lines(text).take(MAX_LINES + 1).collect();
        let bytes: usize = lines.iter().map(|line| line.kept.len()).sum();
        if lines.len() > MAX_LINES || bytes > MAX_BYTES {
            let reason = "the text is too long for a number of at most 2^25 bits";
            return Err(Error::BadInput(reason.into()));
        }
        for line in &mut lines {
            line.number += first_line.map_or(0, |first| first - 1);
        }
        let mut entry = Self {
            among_lines: first_line.is_some() || lines.last().is_some_and(|line| line.number > 1),
            lines,
            named: false,
            framed: false,
        };
        entry.strip_frame();
        Ok(entry)
    }

    fn strip_frame(&mut self) {
        let lines = &mut self.lines;
        if let Some(last) = lines.last_mut() {
            self.framed = last.text().ends_with(';');
            while last.strip_end(&[';', ',']) {}
        }
        let quoted = |line: &TextLine| line.text().starts_with(['"', '\'']);
        if lines.first().is_some_and(quoted)
            && let Some(last) = lines.last_mut()
            && last.kept.len() > 1
            && last.strip_end(&['"', '\''])
        {
            lines[0].drop_start(1);
            self.named = true;
        }
        let alone = lines.len() == 1;
        if let Some(first) = lines.first_mut()
            && let (name, rest) = split_label(first.text())
            && !(name.is_empty() || (alone && rest.is_empty()))
        {
            first.drop_start(first.kept.len() - rest.len());
            // A word and a colon alone may be the title of a list.
            self.framed |= !rest.is_empty() || !first.whole.trim_end().ends_with(':');
            self.named = true;
        }
        lines.retain(|line| !line.kept.is_empty());
    }

    /// How many lines it has, if only their widths show that they are one number.
    pub fn wrapped_lines(&self) -> Option<usize> {
        let unmarked = self.lines.iter().rev().skip(1).any(|line| !line.continued);
        (unmarked && !self.framed && self.is_digits()).then_some(self.lines.len())
    }

    /// Whether it is written out in decimal.
    pub fn is_digits(&self) -> bool {
        wrapping::are_digits(&self.lines)
    }

    /// Its lines, with a line feed between each and the next.
    pub fn text(&self) -> String {
        Vec::from_iter(self.lines.iter().map(TextLine::text)).join("\n")
    }

    /// The error for a fault in its [`text`](Self::text): its place and reason, then its line with
    /// a mark under that place.
    pub fn explain(&self, fault: Fault) -> Error {
        const CONTEXT: usize = 36;
        let Fault { mut at, reason } = fault;
        for line in &self.lines {
            if at > line.kept.len() {
                at -= line.kept.len() + 1;
                continue;
            }
            let starts = line.whole.char_indices();
            let before = starts.take_while(|&(start, _)| start < line.kept.start + at);
            let before = before.count();
            let hidden = before.saturating_sub(CONTEXT);
            let shown = line.whole.chars().skip(hidden).take(2 * CONTEXT);
            let is_blank = |c| is_unsafe_to_show(c) || is_space(c);
            let excerpt = String::from_iter(shown).replace(is_blank, " ");
            let lead = if hidden > 0 { "  ..." } else { "  " };
            let indent = " ".repeat(lead.len() + before - hidden);
            let place = match self.among_lines {
                true => format!("line {}, column {}", line.number, before + 1),
                false => format!("column {}", before + 1),
            };
            return Error::BadInput(format!("{place}: {reason}\n{lead}{excerpt}\n{indent}^"));
        }
        Error::BadInput(reason)
    }
}

/// Whether `text` is a well-formed number or formula, which may have a label, quotes, a comment or
/// several lines. Nothing is computed.
pub fn is_entry(text: &str) -> bool {
    NumberEntry::new(text, None).is_ok_and(|entry| parse(&entry.text(), entry.named).is_ok())
}

/// Whether it is a label and a number, and no more.
pub fn is_labelled(text: &str) -> bool {
    !split_label(text).0.is_empty() && is_entry(text)
}

/// The name in a leading `N =`, `p :=`, `prime1:`, `a(9) =`, `%1 =` or `Out[1]=`, and the rest.
pub fn split_label(text: &str) -> (&str, &str) {
    static LABEL: Grammar = Grammar::new(r"^([\pL%]\w*) (?:[(\[]\d+[)\]])? \s*(:=|=|:)");
    match text.find(['=', ':']).and_then(|_| LABEL.parts(text)) {
        Some([name, mark]) if mark != ":" || name.len() != 2 || !is_hex(name) => {
            (name, trim(&text[offset_in(text, mark) + mark.len()..]))
        }
        _ => ("", text),
    }
}
