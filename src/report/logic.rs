//! Whether a theory entails its goal.

use std::collections::HashMap;

use serde::Serialize;

use crate::json::{self, Object, Verbatim};
use crate::logic::Entailment;
use crate::printable;

/// The answer in words, with any countermodel. `max_conflicts` is the limit that the search had.
pub fn entailment(entailment: &Entailment, max_conflicts: u64) -> String {
    match entailment {
        Entailment::Holds => "Yes: the axioms entail the goal.".into(),
        Entailment::Fails(values) => {
            let lines = values.iter().map(|(atom, value)| format!("\n{}", printable(&format!("{atom} = {value}"))));
            format!(
                "No. In this countermodel every axiom has degree 1, and the goal does not:{}",
                String::from_iter(lines)
            )
        }
        Entailment::Undecided => format!("Undecided within {max_conflicts} conflicts; raise --max-conflicts."),
    }
}

#[derive(Serialize)]
struct Json<C> {
    holds: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    countermodel: Option<C>,
}

/// The answer as a JSON object with `holds`, and `countermodel` if there is one.
pub fn entailment_json<'a>(entailment: &'a Entailment) -> impl Serialize {
    let values = if let Entailment::Fails(values) = entailment { Some(values) } else { None };
    let typed = |value: &str| Verbatim(json::number(value).unwrap_or_else(|| json::string(value)));
    // A constant and a predicate may have one name, and an object can hold only one of them.
    let distinct = |values: &'a [(String, String)]| {
        let last: HashMap<&String, usize> = values.iter().map(|(name, _)| name).zip(0..).collect();
        values.iter().enumerate().filter(move |(place, (name, _))| last[name] == *place).map(|(_, pair)| pair)
    };
    let countermodel =
        values.map(|values| Object(move || distinct(values).map(move |(atom, value)| (atom, typed(value)))));
    Json { holds: entailment.holds(), countermodel }
}
