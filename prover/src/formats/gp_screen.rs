//! Finds a certificate in what GP showed on a screen, or wrote to its log.

use super::claim::Checked;

const HOW_TO_SAVE: &str = "in GP, save it with write(\"cert.gp\", c)";

/// `? `, or `gp > ` with or without the time before it.
fn is_prompt(line: &str) -> bool {
    let timed = line
        .strip_prefix('(')
        .and_then(|line| line.split_once(") "));
    let line = timed.map_or(line, |(_, rest)| rest);
    line.starts_with('?') || line.starts_with("gp >") || line.starts_with("gp>")
}

fn is_status_line(line: &str) -> bool {
    let starts = ["time = ", "cpu time = ", "Goodbye!", "***"];
    starts.iter().any(|start| line.starts_with(start))
}

/// A result without the `%1 =` before it.
fn unnumbered(result: &str) -> &str {
    let numbered = result.trim().strip_prefix('%');
    let rest = numbered.map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    let value = rest.and_then(|rest| rest.trim_start().strip_prefix('='));
    value.unwrap_or(result).trim()
}

/// The one result that may be a certificate. A string, which GP shows in quotes, is given as
/// `print` would write it. A text with no prompt is one result.
pub fn value(text: &str) -> Checked<String> {
    let (mut finished, mut result, mut prompted) = (None, String::new(), false);
    let mut keep = |result: &mut String| {
        let value = unnumbered(result);
        if value.starts_with('[') || value.starts_with("\"[") {
            if finished.as_deref().is_some_and(|earlier| earlier != value) {
                return Err(format!(
                    "this session of GP shows several results, and one certificate is needed: \
                     {HOW_TO_SAVE}"
                ));
            }
            finished = Some(value.to_owned());
        }
        result.clear();
        Ok(())
    };
    for line in text.lines().map(str::trim) {
        if is_prompt(line) {
            prompted = true;
            keep(&mut result)?;
        } else if !is_status_line(line) {
            result.extend([line, "\n"]);
        }
    }
    let value = if prompted {
        keep(&mut result)?;
        if finished.is_none() && text.contains("primecert") {
            return Err(format!(
                "this session of GP shows no certificate: {HOW_TO_SAVE}"
            ));
        }
        finished.unwrap_or_default()
    } else {
        unnumbered(&result).to_owned()
    };
    if value.contains("[+++]") {
        return Err(format!(
            "GP cut this output short, as its [+++] shows: {HOW_TO_SAVE}"
        ));
    }
    let string = value.strip_prefix('"').and_then(|s| s.strip_suffix('"'));
    Ok(match string {
        Some(string) => string.replace('\n', "").replace("\\n", "\n"),
        None => value,
    })
}
