//! Files that hold a prime among other things: those of OpenSSL, OpenSSH and Primo, and RFCs.

mod blocks;
mod moduli;
mod parameter;
mod pem;
mod primo;
mod printout;

use super::headings::require_titles;
use super::lines::lines;
use super::text::is_hex;
use crate::Error;
use parameter::Parameters;

/// The parameters in `text`, if it has one of these forms.
pub fn read(text: &str) -> Result<Option<Parameters>, Error> {
    // Each of these has several words, so a bare formula need not wait for their grammars.
    if !text.trim().contains(char::is_whitespace) {
        return Ok(None);
    }
    let mut forms = [openssl, primo::read, moduli::read, blocks::read].into_iter();
    forms.find_map(|read| read(text).transpose()).transpose()
}

/// OpenSSL's `-text` prints the numbers and the PEM, either of which may have been cut away.
fn openssl(text: &str) -> Result<Option<Parameters>, Error> {
    let encoded = pem::read(text)?;
    let mut numbers = match printout::read(text) {
        // It prints only the name of a well-known group.
        Err(_) if !encoded.is_empty() && text.contains("GROUP:") => Vec::new(),
        printed => printed?,
    };
    if numbers.is_empty() && encoded.is_empty() {
        return Ok(None);
    }
    let (is_printed, mut in_pem) = (!numbers.is_empty() || text.contains("GROUP:"), false);
    let all = lines(text).map(|line| (line.number, line.text()));
    let others = all.filter(|(_, line)| {
        let is_encoded = in_pem || line.starts_with("-----BEGIN");
        in_pem = is_encoded && !line.starts_with("-----END");
        let is_field = line.contains(':') || (line.len() == 2 && is_hex(line));
        !(is_encoded || (is_printed && is_field))
    });
    require_titles(others)?;
    let mut seen = std::collections::HashSet::new();
    numbers.extend(encoded);
    numbers.retain(|number| seen.insert(number.text.clone()));
    Ok(Parameters::new("OpenSSL's parameters", numbers))
}
