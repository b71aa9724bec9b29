//! The outputs of an FCL file for which it matters that they have no `DEFAULT`.

use super::doubts::Doubts;
use crate::analysis::{self, Gap};
use crate::{Model, Options, Role};

/// The most rules of a model that is searched for gaps whenever it is read. A larger one is taken to have some.
const SEARCHED_RULES: usize = 2000;
/// What bounds that search.
const CONFLICTS: u64 = 2000;

pub fn review(model: &Model, doubts: &mut Doubts) {
    let mut outputs = model.vars_with_role(Role::Output);
    outputs.retain(|&output| model.fallback(output).is_none() && !model.vars[output].settings.hold);
    if outputs.is_empty() {
        return;
    }
    let options = Options { max_conflicts: CONFLICTS, ..Options::default() };
    let search = || analysis::find_gaps(model, &outputs, &options).ok();
    let gaps = (model.rules.len() <= SEARCHED_RULES).then(search).flatten().unwrap_or_default();
    for (place, &output) in outputs.iter().enumerate() {
        if !matches!(gaps.get(place), Some(Gap::None)) {
            let message = "without a `DEFAULT`, an output has no number where no rule fires, but jFuzzyLogic repeats \
                           its last one; `DEFAULT := NC;` does that in both";
            doubts.add(model.vars.line(output).unwrap_or(1), message);
        }
    }
}
