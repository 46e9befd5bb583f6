//! The text of a site's pages. The index is the verifier's page with a table of primes set into it.

use super::listing::Listing;
use super::template::{Template, html_escaped};
use crate::describe::{escaped, shortened};

/// The directory of the certificates' copies, which a page checks when it is opened from a disk.
pub const COPIES: &str = "offline";
pub const VERIFIER: &str = include_str!("../../../web/verify.html");
const ARCHIVE: &str = include_str!("../../../web/archive.html");
/// By this, a later run knows the index and the verifier as its own.
const MARK: &str = r#"<meta name="generator" content="ecprove">"#;
/// The verifier alone may load nothing. The index may load the site's own files.
const POLICY: &str = "script-src 'unsafe-inline'";
const MORE_POLICY: &str = " 'self' file:; connect-src 'self'";
/// A longer formula is collapsed, and opens on a click.
const MAX_CHARACTERS_SHOWN: usize = 90;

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

/// The index, which links to the files named `format` and `python_verifier`.
pub fn index(title: &str, primes: &[Vec<&Listing>], format: &str, python_verifier: &str) -> String {
    let (mut page, mut archive) = (Template(VERIFIER), Template(ARCHIVE));
    let title = text(title);
    let count = match primes.len() {
        1 => "One prime, with a certificate that proves it".into(),
        count => format!(
            "{} primes, with certificates that prove them",
            grouped(count)
        ),
    };
    let head = [
        page.cut(POLICY, POLICY),
        POLICY,
        MORE_POLICY,
        page.cut("<title>", "</title>"),
        &format!("<title>{title}</title>"),
        page.until("</head>"),
    ]
    .concat();
    let start_of_body = page.cut("<header>", "</header>");
    let file_chooser = page.until("<div id=\"expectation\">");
    // The box for the expected number applies to every row, so it moves above the table.
    let number_box = page.until("<div id=\"own-result\">");
    archive.until("<style>");
    [
        &head,
        archive.until("<header>"),
        start_of_body,
        archive.cut("{{title", "}}"),
        &title,
        archive.cut("{{count", "}}"),
        &count,
        archive.cut("{{format", "}}"),
        format,
        archive.cut("{{python", "}}"),
        python_verifier,
        archive.cut("{{box", "}}"),
        number_box,
        archive.cut("{{rows", "}}"),
        &String::from_iter(primes.iter().map(|proofs| rows(proofs))),
        archive.until("<script"),
        file_chooser,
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
    let mut heading =
        formula.map_or(String::new(), formula_html) + &format!("<code>{number}</code>");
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

fn formula_html(formula: &str) -> String {
    let whole = text(formula);
    if formula.chars().count() <= MAX_CHARACTERS_SHOWN {
        return format!("<code class=\"formula\">{whole}</code> ");
    }
    let start = text(&format!("{formula:.0$}", MAX_CHARACTERS_SHOWN / 2));
    format!("<details class=\"formula mono\"><summary>{start}…</summary>{whole}</details> ")
}

/// Words that a browser shows as they are, on one line.
fn text(words: &str) -> String {
    html_escaped(&escaped(words))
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
