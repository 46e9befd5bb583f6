//! The text of a site's pages. The index is the verifier's page with a table of primes set into it.

use super::listing::Listing;
use crate::describe::{escaped, shortened};

/// The directory of the copies that a page on a disk checks.
pub const COPIES: &str = "offline";
pub const VERIFIER: &str = include_str!("../../../web/verify.html");
const ARCHIVE: &str = include_str!("../../../web/archive.html");
/// Both pages have this near their start.
const MARK: &str = r#"<meta name="generator" content="ecprove">"#;
/// The verifier alone may load nothing. The index may load the site's own files.
const POLICY: &str = "script-src 'unsafe-inline'";
const MORE_POLICY: &str = " 'self' file:; connect-src 'self'";
/// A longer formula is folded away.
const MOST_CHARACTERS_SHOWN: usize = 90;

pub fn is_ours(page: &[u8]) -> bool {
    String::from_utf8_lossy(page).contains(MARK)
}

/// A page opened from a disk cannot read a file, but can load a script. This is that script.
pub fn copy(certificate: &[u8]) -> String {
    let hex = hex::encode(certificate);
    format!("document.currentScript.dataset.hex = \"{hex}\";\n")
}

/// Where the [`copy`] of a certificate's file goes.
pub fn copy_name(file: &str) -> String {
    file.replace("certificates/", &format!("{COPIES}/"))
        .replace(".cbor", ".js")
}

/// Hands out the pieces of a template, in order. What is set between them is never searched.
struct PageCutter(&'static str);

impl PageCutter {
    /// The text up to `mark`, which is left for the next piece.
    fn until(&mut self, mark: &str) -> &'static str {
        let piece;
        (piece, self.0) = self
            .0
            .split_at(self.0.find(mark).expect("a template has its marks"));
        piece
    }

    /// The text up to `start`. What follows is dropped, to the end of `end`.
    fn cut(&mut self, start: &str, end: &str) -> &'static str {
        let piece = self.until(start);
        self.until(end);
        self.0 = &self.0[end.len()..];
        piece
    }
}

pub fn index(title: &str, primes: &[Vec<&Listing>]) -> String {
    let (mut page, mut archive) = (PageCutter(VERIFIER), PageCutter(ARCHIVE));
    let title = text(title);
    let count = match primes.len() {
        1 => "One prime, with a certificate that proves it".into(),
        count => format!(
            "{} primes, with certificates that prove them",
            grouped(count)
        ),
    };
    archive.until("<style>");
    [
        page.cut(POLICY, POLICY),
        POLICY,
        MORE_POLICY,
        page.cut("<title>", "</title>"),
        &format!("<title>{title}</title>"),
        page.until("</head>"),
        archive.until("<header>"),
        page.cut("<header>", "</header>"),
        archive.cut("{{title", "}}"),
        &title,
        archive.cut("{{count", "}}"),
        &count,
        archive.cut("{{rows", "}}"),
        &String::from_iter(primes.iter().map(|proofs| rows(proofs))),
        archive.until("<script"),
        page.until("</body>"),
        archive.0,
        page.0,
    ]
    .concat()
}

/// A row for each certificate of one prime.
fn rows(proofs: &[&Listing]) -> String {
    let formula = proofs.iter().find_map(|one| one.filed.formula.as_deref());
    let number = shortened(&proofs[0].n).replace("...", "…");
    let mut heading = formula.map_or(String::new(), folded) + &format!("<code>{number}</code>");
    let mut html = String::from("<tbody>");
    for listing in proofs {
        let (filed, methods) = (&listing.filed, &listing.methods);
        for (label, words) in [("From", &filed.name), ("Note:", &listing.note)] {
            if let Some(words) = words {
                heading += &format!(" <small>{label} <bdi><i>{}</i></bdi></small>", text(words));
            }
        }
        html += &format!(
            "<tr class=\"file\"><td class=\"prime\">{heading}</td> \
             <td class=\"amount digits\">{}</td> <td>{methods}</td> <td class=\"amount\">{}</td> \
             <td class=\"digests\"><div>number <code class=\"of-number\">{}</code></div> \
             <div>file <code class=\"of-file\">{}</code></div></td> \
             <td class=\"actions\"><a href=\"{}\" download>Download</a> <button>Verify</button>\
             <output></output></td></tr>",
            grouped(filed.digits),
            size(listing.length),
            filed.number_sha256,
            filed.file_sha256,
            filed.file,
        );
        heading = "<small>Another proof of the same prime</small>".into();
    }
    html + "</tbody>\n"
}

fn folded(formula: &str) -> String {
    let whole = text(formula);
    if formula.chars().count() <= MOST_CHARACTERS_SHOWN {
        return format!("<code class=\"formula\">{whole}</code> ");
    }
    let start = text(&format!("{formula:.0$}", MOST_CHARACTERS_SHOWN / 2));
    format!("<details class=\"formula mono\"><summary>{start}…</summary>{whole}</details> ")
}

/// Words that a browser shows as they are, on one line.
fn text(words: &str) -> String {
    let marks = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
    ];
    let replace = |html: String, &(mark, name): &(char, &str)| html.replace(mark, name);
    marks.iter().fold(escaped(words), replace)
}

/// With commas between the thousands.
fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

fn size(bytes: usize) -> String {
    match bytes {
        0..1000 => format!("{bytes} B"),
        1000..999_950 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}
