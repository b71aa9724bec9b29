//! The part of the model and its derivation that a page has on screen.

mod control;
mod controller;
mod grid;
mod outline;
mod pager;
mod query;
mod rules;
mod sets;
mod strength;
mod why;

use serde::Serialize;

pub use self::control::Choice;
pub use self::controller::Controller;
use self::grid::Grid;
pub use self::outline::{Scale, is_boolean};
pub use self::rules::Listing;
use self::rules::Rules;
use self::sets::Sets;
pub use self::why::Explained;
use self::why::Why;
use super::bench::Bench;
use super::files::Keeping;
use super::requests::Look;
use super::work::Results;
use crate::model::VarId;
use crate::{Derivation, Result, report};

const EXPECTS: usize = 100;
const EDITS: usize = 50;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    version: u64,
    /// Rises with each change to the derivation.
    revision: u64,
    file: Keeping,
    /// What was wrong with the file when it was last saved from outside.
    broken: Option<String>,
    verdict: String,
    #[serde(flatten)]
    closed: report::Loop,
    expects: Vec<Expect>,
    changed: Option<String>,
    rule_count: usize,
    variable_count: usize,
    controller: Option<Controller>,
    grid: Option<Grid>,
    why: Option<Why>,
    rules: Rules,
    sets: Option<Sets>,
    work: Results,
    /// The edits that are being previewed.
    preview: Option<String>,
    /// The latest first.
    edits: Vec<String>,
}

#[derive(Serialize)]
struct Expect {
    question: String,
    holds: Option<bool>,
    words: String,
}

fn expects(derivation: &mut Derivation) -> Result<Vec<Expect>> {
    let questions = derivation.model().expectations().into_iter().take(EXPECTS);
    let expect = |question: String| {
        let answer = derivation.check(&question)?;
        Ok(Expect { words: report::bare_answer(&answer, derivation), question: answer.question, holds: answer.holds })
    };
    questions.map(expect).collect()
}

/// The last step that the page can show. Its numbers are floats, so a very long loop is cut short.
fn last_step(derivation: &Derivation) -> usize {
    derivation.last_step().to_usize().unwrap_or(usize::MAX).min(1 << 40)
}

impl Bench {
    pub fn view(&mut self, look: &Look) -> Result<View> {
        let desk = &mut self.desk;
        let controller = Controller::of(desk, look)?;
        let grid = (controller.is_none() || look.unfolded).then(|| Grid::of(desk, look)).transpose()?;
        let on_screen: Vec<VarId> =
            controller.iter().flat_map(Controller::variables).chain(grid.iter().flat_map(Grid::variables)).collect();
        // One step serves the explanation and the strengths, so that they cannot disagree.
        let selected = look.selection.as_ref().and_then(|selection| selection.step);
        let step = match (selected, &controller) {
            (None, Some(controller)) => controller.step,
            _ => selected.unwrap_or(1).min(last_step(desk.derivation())),
        };
        let why = look.selection.as_ref().map(|selection| Explained::why(&mut self.explained, desk, selection, step));
        let expects = expects(desk.derivation())?;
        let failed = expects.iter().filter(|expect| expect.holds == Some(false)).map(|expect| &*expect.question);
        let work = self.work.tend(desk, look, &failed.collect::<Vec<_>>());
        let rules = self.listing.rules(desk, &self.work, look, step, &on_screen)?;
        let sets = Sets::of(desk.model(), look, &on_screen);
        let (session, model) = (desk.session(), desk.model());
        Ok(View {
            version: self.version,
            revision: desk.stamp().revision,
            file: self.files.keeping(desk),
            broken: self.broken.clone(),
            verdict: report::sentence(session.derivation()),
            closed: report::Loop::of(session.derivation()),
            expects,
            changed: desk.changes().map(|changes| report::Changes::of(changes).to_string()),
            rule_count: model.rule_count(),
            variable_count: model.variable_count(),
            controller,
            grid,
            why,
            rules,
            sets,
            work,
            preview: desk.preview().map(String::from),
            edits: desk.history().take(EDITS).map(|edit| edit.chars().take(300).collect()).collect(),
        })
    }
}
