//! Whether a theory entails its goal.

use std::collections::HashMap;

use serde::Serialize;

use crate::json::{self, Object, Verbatim};
use crate::logic::{Entailment, Theory};
use crate::syntax::joined;
use crate::{printable, quote};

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

/// As [`entailment`], where a yes names the domain that it is about. Over another, the answer may be no.
pub fn entailment_over(found: &Entailment, theory: &Theory, max_conflicts: u64) -> String {
    match (found, theory.domain()) {
        (Entailment::Holds, domain) if !domain.is_empty() => printable(&format!(
            "Yes, over the domain {}: the axioms entail the goal.",
            joined(domain.iter().map(|name| quote(name)), ", ")
        )),
        _ => entailment(found, max_conflicts),
    }
}

/// As [`entailment_json`], with the member `domain`.
pub fn entailment_over_json<'a>(found: &'a Entailment, theory: &'a Theory) -> impl Serialize {
    json_of(found, Some(theory.domain()))
}

#[derive(Serialize)]
struct Json<'a, C> {
    holds: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    domain: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    countermodel: Option<C>,
}

/// The answer as a JSON object with `holds`, and `countermodel` if there is one.
pub fn entailment_json(entailment: &Entailment) -> impl Serialize {
    json_of(entailment, None)
}

fn json_of<'a>(entailment: &'a Entailment, domain: Option<Vec<&'a str>>) -> impl Serialize {
    let values = if let Entailment::Fails(values) = entailment { Some(values) } else { None };
    let typed = |value: &str| Verbatim(json::number(value).unwrap_or_else(|| json::string(value)));
    // A constant and a predicate may have one name, and an object holds each key once. The constant comes first.
    let distinct = |values: &'a [(String, String)]| {
        let last: HashMap<&String, usize> = values.iter().map(|(name, _)| name).zip(0..).collect();
        let key =
            move |place, name: &String| if last[name] == place { name.clone() } else { format!("constant {name}") };
        values.iter().enumerate().map(move |(place, (name, value))| (key(place, name), value))
    };
    let countermodel =
        values.map(|values| Object(move || distinct(values).map(move |(atom, value)| (atom, typed(value)))));
    Json { holds: entailment.holds(), domain, countermodel }
}
