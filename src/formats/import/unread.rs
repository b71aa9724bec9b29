//! Formats that gradus does not read, and that users may take for one that it does.

use super::blame;
use crate::Error;

struct Unread {
    is_sign: fn(&str) -> bool,
    name: &'static str,
    advice: &'static str,
}

const FORMATS: [Unread; 5] = [
    Unread {
        is_sign: is_boolean_net,
        name: "a BooleanNet file",
        advice: "in a .bnet file, `k *= a and not b` is `k, a & !b`",
    },
    Unread {
        is_sign: |line| line.starts_with("Ninputs="),
        name: "a FisPro file",
        advice: "its extension is MATLAB's, but its contents are not; write its sets and rules as a `.rules` file",
    },
    Unread {
        is_sign: |line| line.starts_with('<') && line.contains("<sbml"),
        name: "an SBML file",
        advice: "bioLQM and BoolNet can save a Boolean SBML-qual model as a .bnet file",
    },
    Unread {
        is_sign: |line| line.starts_with('<') && line.contains("<gxl"),
        name: "a GINsim file",
        advice: "bioLQM can save a Boolean GINsim model as a .bnet file",
    },
    Unread {
        is_sign: |line| line.starts_with("<?xml"),
        name: "an XML file",
        advice: "it reads `.rules`, FIS, FLL, FCL, .bnet and .aeon files",
    },
];

/// The first lines of a file, which tell its format.
pub const HEAD: usize = 200;

/// Whether a line is BooleanNet's, as `k *= a and not b` or `1: k* = a` is.
fn is_boolean_net(line: &str) -> bool {
    let target = line.split_once('=').and_then(|(target, _)| target.trim_end().strip_suffix('*'));
    let is_name = |target: &str| target.trim_end().ends_with(|c: char| c.is_alphanumeric() || c == '_');
    target.is_some_and(|target| is_name(target) && !target.contains(['#', '"', ',', '(', '/', '%']))
}

/// The error that names the format, if `text` is in one of these.
pub fn refusal(text: &str) -> Option<Error> {
    FORMATS.iter().find_map(|Unread { is_sign, name, advice }| {
        let line = text.lines().take(HEAD).position(|line| is_sign(line.trim()))?;
        let error = Error::unsupported(format!("this is {name}, which gradus does not read"));
        Some(blame(text, line + 1, error.help(*advice)))
    })
}
