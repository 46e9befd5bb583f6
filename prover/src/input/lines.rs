//! The lines of a text that are neither blank nor comments.

use std::ops::Range;

use super::comment;
use super::text::{is_space, numbered};

#[derive(Clone)]
pub struct TextLine<'a> {
    /// Counted from 1.
    pub number: usize,
    pub whole: &'a str,
    /// The part of `whole` that is left without its comment and the space around it.
    pub kept: Range<usize>,
    /// Whether it ended with a backslash.
    pub continued: bool,
}

impl<'a> TextLine<'a> {
    pub fn text(&self) -> &'a str {
        &self.whole[self.kept.clone()]
    }

    pub fn drop_start(&mut self, bytes: usize) {
        self.kept.start = self.kept.end - self.text()[bytes..].trim_start_matches(is_space).len();
    }

    fn drop_end(&mut self, bytes: usize) {
        let rest = &self.text()[..self.kept.len() - bytes];
        self.kept.end = self.kept.start + rest.trim_end_matches(is_space).len();
    }

    /// Drops one of these ASCII characters from the end, and says whether there was one.
    pub fn strip_end(&mut self, marks: &[char]) -> bool {
        let is_marked = self.text().ends_with(marks);
        self.drop_end(is_marked.into());
        is_marked
    }
}

pub fn lines(text: &str) -> impl Iterator<Item = TextLine<'_>> {
    numbered(text).filter_map(|(number, whole)| {
        let mut line = TextLine {
            number,
            whole,
            kept: 0..comment::start(whole),
            continued: false,
        };
        line.drop_start(0);
        line.drop_end(0);
        line.continued = line.strip_end(&['\\']);
        (!line.kept.is_empty()).then_some(line)
    })
}
