//! The numbers that a file of parameters holds.

use crate::Error;
use crate::input::fault::at_line;

pub const NAMED_CURVE: &str = "these parameters only name a curve: write it out with \
     `openssl ecparam -param_enc explicit`";

/// A number that the file holds, and that ought to be prime.
pub struct Parameter {
    pub line: usize,
    pub role: Role,
    /// An expression for it.
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Prime,
    /// The order of a subgroup, or of a curve's base point.
    Order,
}

pub struct Parameters {
    /// What the file is, such as `OpenSSH's moduli`.
    pub form: &'static str,
    pub numbers: Vec<Parameter>,
}

impl Parameters {
    /// None if there are no numbers.
    pub(super) fn new(form: &'static str, numbers: Vec<Parameter>) -> Option<Self> {
        (!numbers.is_empty()).then_some(Self { form, numbers })
    }

    /// The one number that the file is about, and a line that says which that is.
    pub fn only_prime(&self) -> Result<(&Parameter, String), Error> {
        let has_prime = self.numbers.iter().any(|number| number.role == Role::Prime);
        let (role, name) = match has_prime {
            true => (Role::Prime, "prime"),
            false => (Role::Order, "group's order"),
        };
        let mut chosen = self.numbers.iter().filter(|number| number.role == role);
        let first = chosen.next().expect("a file of parameters has a number");
        if let Some(second) = chosen.next() {
            let reason = "here is a second number: keep only one, or use `ecprove batch` for all";
            return Err(at_line(second.line, reason));
        }
        let mut remark = format!("reading the {name} from {}", self.form);
        if self.numbers.len() > 1 {
            remark += "; `ecprove batch` proves the group's order too";
        }
        Ok((first, remark))
    }
}

impl Parameter {
    pub(super) fn from_hex(line: usize, role: Role, digits: &str) -> Self {
        let digits = digits.trim_start_matches('0').to_ascii_uppercase();
        let text = format!("0x{digits:0>1}");
        Self { line, role, text }
    }
}
