//! All that may take long. It runs beside the thread that answers the page, on a copy of the model.

mod impact;
mod job;
mod lint;
mod repairs;
mod surface;

use serde::Serialize;

pub use self::impact::Impacts;
use self::job::{Job, Pace, Status};
use self::lint::Findings;
use self::repairs::Repairs;
use self::surface::{Axes, Plane, Relief, Surface};
use super::desk::Desk;
use super::requests::{JobName, Look};
use crate::{Model, Options, Result};

/// With more rules than this, work begins only when it is asked for.
const SMALL: usize = 20_000;
/// The same for repairs, which try edits in pairs.
const SMALL_FOR_REPAIRS: usize = 500;

pub struct Work {
    options: Options,
    lint: Job<Findings>,
    impact: Job<Impacts>,
    repairs: Job<Repairs>,
    /// The failed `expect` whose repairs are wanted.
    question: Option<String>,
    surface: Job<Surface>,
    axes: Option<Axes>,
}

/// Each job as the page shows it.
#[derive(Serialize)]
pub struct Results {
    /// Whether any is still going on, so that the page should ask again.
    busy: bool,
    lint: Report<Findings>,
    impact: Report<String>,
    repairs: Report<Repairs>,
    question: Option<String>,
    surface: Report<Relief>,
    axes: Option<Plane>,
}

#[derive(Serialize)]
struct Report<T> {
    #[serde(flatten)]
    status: Status,
    result: Option<T>,
}

impl Work {
    pub fn new(options: Options) -> Self {
        let (lint, impact, repairs, surface) = Default::default();
        Self { options, lint, impact, repairs, question: None, surface, axes: None }
    }

    pub fn switch(&mut self, job: JobName, is_on: bool) {
        match job {
            JobName::Lint => self.lint.switch(is_on),
            JobName::Impact => self.impact.switch(is_on),
            JobName::Repairs => self.repairs.switch(is_on),
            JobName::Surface => self.surface.switch(is_on),
        }
    }

    pub fn ask_for_repairs(&mut self, question: String) {
        let status = self.repairs.status();
        if self.question.as_ref() != Some(&question) || status.can_run {
            self.repairs.switch(true);
        }
        self.question = Some(question);
    }

    pub fn choose_axes(&mut self, model: &Model, x: &str, y: Option<&str>) -> Result<()> {
        self.axes = Some(Axes { x: model.var_named(x)?, y: y.map(|y| model.var_named(y)).transpose()? });
        self.surface.switch(true);
        Ok(())
    }

    pub fn impact(&self) -> &Job<Impacts> {
        &self.impact
    }

    /// Brings each job into line with the model. `failed` are the `expect`s that do not hold.
    pub fn tend(&mut self, desk: &Desk, look: &Look, failed: &[&str]) -> Results {
        let (stamp, options) = (desk.stamp(), &self.options);
        let unless_over = |rules: usize, pace| if desk.model().rule_count() <= rules { pace } else { Pace::WhenAsked };
        self.lint.tend(stamp.edition, unless_over(SMALL, Pace::AfterRest), options, || {
            let model = desk.declared();
            move |options| Findings::of(&model, options)
        });
        self.impact.tend(stamp.revision, unless_over(SMALL, Pace::AfterRest), options, || {
            let (model, outputs) = (desk.model().clone(), desk.readings().outputs().to_vec());
            move |options| Impacts::of(model, &outputs, options)
        });
        // A preview has mended what the repairs are about, and they must stay on offer while it lasts.
        if desk.preview().is_none() {
            let asked = self.question.take().filter(|question| failed.contains(&&**question));
            self.question = asked.or_else(|| failed.first().map(|question| (*question).into()));
            match self.question.clone() {
                None => self.repairs.clear(),
                Some(question) => {
                    let pace = unless_over(SMALL_FOR_REPAIRS, Pace::AfterRest);
                    self.repairs.tend((stamp.lasting, question.clone()), pace, options, || {
                        let (model, outputs) = (desk.model().clone(), desk.readings().outputs().to_vec());
                        move |options| Repairs::of(model, &question, &outputs, options)
                    });
                }
            }
        }
        let axes = Axes::of(desk, self.axes);
        match axes {
            None => self.surface.clear(),
            Some(axes) => {
                let subject = (stamp.edition, axes, axes.other_readings(desk));
                self.surface.tend(subject, unless_over(SMALL, Pace::AtOnce), options, || {
                    let model = desk.model().clone();
                    move |options| Surface::of(&model, axes, options)
                });
            }
        }
        self.results(look, axes.map(|axes| axes.plane(desk)))
    }

    fn results(&self, look: &Look, axes: Option<Plane>) -> Results {
        let lint = Report { status: self.lint.status(), result: self.lint.latest().cloned() };
        let impact = Report { status: self.impact.status(), result: self.impact.current().map(Impacts::summary) };
        let repairs = Report { status: self.repairs.status(), result: self.repairs.current().cloned() };
        let relief = self.surface.latest().map(|surface| surface.relief(look.surface_output.as_deref()));
        let surface = Report { status: self.surface.status(), result: relief };
        let busy = [&lint.status, &impact.status, &repairs.status, &surface.status].iter().any(|status| status.busy);
        Results { busy, lint, impact, repairs, question: self.question.clone(), surface, axes }
    }
}
