//! All that may take long. It runs beside the thread that answers the page, on a copy of the model.

mod chart;
mod impact;
mod job;
mod lint;
mod repairs;
mod surface;

use serde::Serialize;

use self::chart::{Chart, Upload};
pub use self::impact::Impacts;
use self::job::{Job, Pace, Status};
use self::lint::Findings;
use self::repairs::Repairs;
use self::surface::{Axes, Plane, Relief, Surface};
use super::desk::Desk;
use super::requests::{JobName, Look};
use super::view::Controller;
use crate::{Model, Options, Result};

/// With more rules than this, work begins only when it is asked for.
const SMALL: usize = 20_000;
/// The same for repairs, which try edits in pairs.
const SMALL_FOR_REPAIRS: usize = 500;

#[derive(Default)]
pub struct Work {
    options: Options,
    lint: Job<Findings>,
    impact: Job<Impacts>,
    repairs: Job<Repairs>,
    /// The failed `expect` whose repairs are wanted.
    question: Option<String>,
    surface: Job<Surface>,
    axes: Option<Axes>,
    chart: Job<Chart>,
    /// The file of readings that is being loaded, and the last that has been.
    arriving: Upload,
    file: Option<Upload>,
    /// Whether the state passes from row to row of it.
    pub carries: bool,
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
    chart: Report<Chart>,
    file: Option<String>,
    carries: bool,
}

#[derive(Serialize)]
struct Report<T> {
    #[serde(flatten)]
    status: Status,
    result: Option<T>,
}

fn unless_over(rules: usize, desk: &Desk, pace: Pace) -> Pace {
    if desk.model().rule_count() <= rules { pace } else { Pace::WhenAsked }
}

impl Work {
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    pub fn switch(&mut self, job: JobName, is_on: bool) {
        match job {
            JobName::Lint => self.lint.switch(is_on),
            JobName::Impact => self.impact.switch(is_on),
            JobName::Repairs => self.repairs.switch(is_on),
            JobName::Surface => self.surface.switch(is_on),
            JobName::Chart => self.chart.switch(is_on),
        }
    }

    pub fn ask_for_repairs(&mut self, question: String) {
        if self.question.as_ref() != Some(&question) || self.repairs.status().can_run {
            self.repairs.switch(true);
        }
        self.question = Some(question);
    }

    pub fn choose_axes(&mut self, model: &Model, x: &str, y: Option<&str>) -> Result<()> {
        self.axes = Some(Axes { x: model.var_named(x)?, y: y.map(|y| model.var_named(y)).transpose()? });
        self.surface.switch(true);
        Ok(())
    }

    pub fn upload(&mut self, name: String, offset: usize, piece: &str, is_last: bool) -> Result<()> {
        self.arriving.extend(name, offset, piece)?;
        if is_last {
            self.close_file();
            self.file = Some(std::mem::take(&mut self.arriving));
            self.chart.switch(true);
        }
        Ok(())
    }

    pub fn close_file(&mut self) {
        self.file = None;
        self.chart.clear();
    }

    pub fn impact(&self) -> &Job<Impacts> {
        &self.impact
    }

    /// Brings each job into line with the model. `failed` are the `expect`s that do not hold.
    pub fn tend(&mut self, desk: &Desk, look: &Look, failed: &[&str]) -> Results {
        let axes = Axes::of(desk, self.axes);
        self.tend_checks(desk);
        self.tend_repairs(desk, failed);
        self.tend_chart(desk, look);
        self.tend_surface(desk, axes);
        let lint = Report { status: self.lint.status(), result: self.lint.latest().cloned() };
        let impact = Report { status: self.impact.status(), result: self.impact.current().map(Impacts::summary) };
        let repairs = Report { status: self.repairs.status(), result: self.repairs.current().cloned() };
        let chart = Report { status: self.chart.status(), result: self.chart.latest().cloned() };
        let relief = self.surface.latest().map(|surface| surface.relief(look.surface_output.as_deref()));
        let surface = Report { status: self.surface.status(), result: relief };
        Results {
            busy: [&lint.status, &impact.status, &repairs.status, &chart.status, &surface.status]
                .iter()
                .any(|job| job.busy),
            lint,
            impact,
            repairs,
            question: self.question.clone(),
            surface,
            axes: axes.map(|axes| axes.plane(desk)),
            chart,
            file: self.file.as_ref().map(|file| file.name.clone()),
            carries: self.carries,
        }
    }

    fn tend_checks(&mut self, desk: &Desk) {
        let pace = unless_over(SMALL, desk, Pace::AfterRest);
        self.lint.tend(desk.stamp().edition, pace, &self.options, || {
            let model = desk.declared();
            move |options| Findings::of(&model, options)
        });
        self.impact.tend(desk.stamp().revision, pace, &self.options, || {
            let model = desk.model().clone();
            move |options| Impacts::of(&model, options)
        });
    }

    fn tend_repairs(&mut self, desk: &Desk, failed: &[&str]) {
        // A preview has mended what the repairs are about, and they must stay on offer while it lasts.
        if desk.preview().is_some() {
            return;
        }
        let asked = self.question.take().filter(|question| failed.contains(&&**question));
        self.question = asked.or_else(|| failed.first().map(|question| (*question).into()));
        let Some(question) = self.question.clone() else { return self.repairs.clear() };
        let pace = unless_over(SMALL_FOR_REPAIRS, desk, Pace::AfterRest);
        self.repairs.tend((desk.stamp().lasting, question.clone()), pace, &self.options, || {
            let (model, outputs) = (desk.model().clone(), desk.readings().outputs().to_vec());
            move |options| Repairs::of(model, &question, &outputs, options)
        });
    }

    fn tend_surface(&mut self, desk: &Desk, axes: Option<Axes>) {
        let Some(axes) = axes else { return self.surface.clear() };
        let subject = (desk.stamp().edition, axes, axes.other_readings(desk));
        self.surface.tend(subject, unless_over(SMALL, desk, Pace::AtOnce), &self.options, || {
            let model = desk.model().clone();
            move |options| Surface::of(&model, axes, options)
        });
    }

    fn tend_chart(&mut self, desk: &Desk, look: &Look) {
        let Some(file) = self.file.as_ref().filter(|_| desk.readings().is_controller()) else {
            return self.chart.clear();
        };
        let (places, carries) = (Controller::output_pages(desk, look).places(), self.carries);
        let subject = (desk.stamp().edition, places.clone(), carries);
        self.chart.tend(subject, unless_over(SMALL, desk, Pace::AfterRest), &self.options, || {
            let (model, file) = (desk.declared(), file.clone());
            move |options| Chart::of(model, &file, places, carries, options)
        });
    }
}
