//! Fills in the HTML templates of `prover/web`.

/// Hands out the pieces of a template, in order. What is set between them is never searched, so a
/// title or a note cannot be taken for a placeholder.
pub struct Template(pub &'static str);

impl Template {
    /// The text up to `mark`, which is left for the next piece.
    pub fn until(&mut self, mark: &str) -> &'static str {
        let piece;
        (piece, self.0) = self
            .0
            .split_at(self.0.find(mark).expect("a template has its marks"));
        piece
    }

    /// The text up to `start`. What follows is dropped, to the end of `end`.
    pub fn cut(&mut self, start: &str, end: &str) -> &'static str {
        let piece = self.until(start);
        self.until(end);
        self.0 = &self.0[end.len()..];
        piece
    }
}

/// Text in which HTML sees no markup.
pub fn html_escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
