//! The grammars of lines and cells, as regular expressions. They match in linear time.

use once_cell::race::OnceBox;
use regex::Regex;

/// White space in its pattern means nothing, and `\d` is an ASCII digit.
pub struct Grammar(&'static str, OnceBox<Regex>);

impl Grammar {
    pub const fn new(pattern: &'static str) -> Self {
        Self(pattern, OnceBox::new())
    }

    pub fn regex(&self) -> &Regex {
        let compile = || Regex::new(&format!("(?x){}", self.0.replace(r"\d", "[0-9]")));
        self.1
            .get_or_init(|| compile().expect("a sound pattern").into())
    }

    pub fn matches(&self, text: &str) -> bool {
        self.regex().is_match(text)
    }

    /// The first `N` groups of the first match. One that took no part in it is empty.
    pub fn parts<'a, const N: usize>(&self, text: &'a str) -> Option<[&'a str; N]> {
        let groups = self.regex().captures(text)?;
        let part = |at| groups.get(at + 1).map_or("", |group| group.as_str());
        Some(std::array::from_fn(part))
    }
}
