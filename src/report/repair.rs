//! Repairs, for a person.

use super::starts::flags;
use super::stop::stopped;
use super::verdict::wider_check;
use crate::analysis::{Allowance, Repairs, Stop};
use crate::{plural, printable};

/// Each repair, and what the search has shown. With `as_flags`, each can be pasted into a command line.
pub fn repairs(found: &Repairs, allowance: &Allowance, as_flags: bool) -> String {
    let mut lines = Vec::new();
    for (number, repair) in (1..).zip(&found.repairs) {
        let edits =
            if as_flags { flags(&repair.edits) } else { repair.edits.iter().map(|edit| printable(edit)).collect() };
        let (label, joint) = (format!("{number}. "), if as_flags { " \\\n" } else { "\n" });
        lines.push(format!("{label}{}", edits.join(&format!("{joint}{}", " ".repeat(label.len())))));
    }
    let count = |size: usize| format!("{} of {}", plural(found.repairs.len(), "repair"), plural(size, "edit"));
    let mut summary = match (found.size, found.stop) {
        (Some(0), _) => "That holds already, so there is nothing to repair.".into(),
        (Some(size), None) => format!("{}. There is no other, and none smaller.", count(size)),
        (Some(size), Some(Stop::MaxRepairs)) => {
            format!("{}. None is smaller. There are more; raise --max-repairs.", count(size))
        }
        (Some(size), Some(stop)) => format!("{}. Incomplete: {}.", count(size), stopped(stop)),
        (None, None) => {
            format!("No repair has up to {}; try a greater --max-edits.", plural(allowance.max_edits, "edit"))
        }
        (None, Some(stop)) => format!("No repair was found. Incomplete: {}.", stopped(stop)),
    };
    if found.size.is_some() {
        summary += &format!(" That is for the declared start alone; {}.", wider_check(found.suits_readings));
    }
    lines.push(summary);
    lines.join("\n")
}
