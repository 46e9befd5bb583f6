//! `docs/certificate.md`, which defines the format and proves its checks sufficient, as HTML.

use pulldown_cmark::{
    Event, HeadingLevel, Options, Parser, Tag, TagEnd, TextMergeStream, html::push_html,
};
use regex::Regex;

use super::template::{Template, html_escaped};

const TEMPLATE: &str = include_str!("../../../web/format.html");
// The `.link` files are symbolic links, whose targets `cargo package` copies into the crate.
const MARKDOWN: &str = include_str!("../../../web/certificate.md.link");
const CDDL: &str = include_str!("../../../web/certificate.cddl.link");
// Without symbolic links, git writes the target's path in each one's place.
const _: () = assert!(
    MARKDOWN.len() > 100,
    "prover/web needs symbolic links: clone with `git clone -c core.symlinks=true`"
);

/// An exponent or an index: a bracket, a number or one letter, after `^` or `_`.
const SCRIPT: &str = r"([\^_])(?:\(([^()]+)\)|(\d+|\p{L}))";

/// The whole page, in the style of `verifier`, the verifier's page.
pub fn render(verifier: &'static str) -> String {
    let (contents, text) = contents_and_text();
    let (mut page, mut verifier) = (Template(TEMPLATE), Template(verifier));
    page.until("<!doctype");
    verifier.until("<style>");
    [
        page.cut("{{style", "}}"),
        verifier.until("</head>"),
        page.cut("{{contents", "}}"),
        &contents,
        page.cut("{{text", "}}"),
        &text,
        page.cut("{{cddl", "}}"),
        &html_escaped(CDDL),
        page.0,
    ]
    .concat()
}

/// A list item for each section, and the document itself.
fn contents_and_text() -> (String, String) {
    let script = Regex::new(SCRIPT).expect("the pattern is valid");
    let parser = Parser::new_ext(MARKDOWN, Options::ENABLE_TABLES);
    let mut events = Vec::from_iter(TextMergeStream::new(parser));
    let mut contents = String::new();
    for place in 0..events.len() {
        let (event, following) = events[place..].split_first_mut().expect("it is in range");
        match event {
            Event::Start(Tag::Heading { level, id, .. }) if *level == HeadingLevel::H2 => {
                let title = heading_text(following);
                let anchor = anchor(&title);
                let title = html_escaped(&title);
                contents += &format!("<li><a href=\"#{anchor}\">{title}</a></li>");
                *id = Some(anchor.into());
            }
            Event::Start(Tag::Link { dest_url, .. }) if dest_url.ends_with(".cddl") => {
                *dest_url = "#cddl".into();
            }
            _ => {}
        }
    }
    let typeset = events.into_iter().map(|event| match event {
        Event::Text(text) => Event::InlineHtml(with_scripts(&html_escaped(&text), &script).into()),
        other => other,
    });
    let mut text = String::new();
    push_html(&mut text, typeset);
    (contents, text)
}

/// The words of the heading whose contents start `events`.
fn heading_text(events: &[Event]) -> String {
    let inside = events
        .iter()
        .take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
    String::from_iter(inside.filter_map(|event| match event {
        Event::Text(words) | Event::Code(words) => Some(&**words),
        _ => None,
    }))
}

/// A section's `id`: its title up to any colon, so that "cm: Rao's test" is `#cm`.
fn anchor(title: &str) -> String {
    let name = title.split(':').next().unwrap_or(title).to_lowercase();
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

/// Sets `x^(k−1)` with a superscript, and `a_j` with a subscript.
fn with_scripts(html: &str, script: &Regex) -> String {
    let replace = |found: &regex::Captures| {
        let tag = if &found[1] == "^" { "sup" } else { "sub" };
        let inner = found.get(2).or(found.get(3)).map_or("", |it| it.as_str());
        format!("<{tag}>{}</{tag}>", with_scripts(inner, script))
    };
    script.replace_all(html, replace).into_owned()
}
