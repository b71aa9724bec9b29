//! Whether a theory entails its goal.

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
pub fn entailment_json(entailment: &Entailment) -> impl Serialize {
    let values = if let Entailment::Fails(values) = entailment { Some(values) } else { None };
    let typed = |value: &str| Verbatim(json::number(value).unwrap_or_else(|| json::string(value)));
    let countermodel =
        values.map(|values| Object(move || values.iter().map(move |(atom, value)| (atom, typed(value)))));
    Json { holds: entailment.holds(), countermodel }
}
