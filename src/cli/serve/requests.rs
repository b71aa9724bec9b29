//! What the page sends to the server.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Error, Result};

#[derive(Deserialize)]
pub struct Request {
    #[serde(flatten)]
    pub action: Action,
    /// What the page has on screen, if it wants that back.
    pub view: Option<Look>,
}

/// One for each route.
#[derive(Deserialize)]
#[serde(tag = "route", rename_all = "camelCase")]
pub enum Action {
    View,
    Edit {
        text: String,
    },
    /// What has been typed under the list of rules. A rule needs no name there.
    Add {
        text: String,
    },
    Init {
        variable: String,
        value: String,
        gesture: Gesture,
    },
    Read {
        readings: Vec<Reading>,
    },
    KeepReadings,
    Drag(Drag),
    Undo,
    Save,
    SaveAs {
        name: String,
    },
    Export {
        format: String,
    },
    /// Shows what these edits would do, or else ends the preview.
    Preview {
        edits: Option<String>,
    },
    /// Chooses the inputs of the surface.
    Axes {
        x: String,
        y: Option<String>,
    },
    /// A piece of a file of readings, as characters that each stand for a byte.
    Upload {
        name: String,
        offset: usize,
        piece: String,
        last: bool,
    },
    /// Whether the state passes from row to row of that file.
    Carry {
        carry: bool,
    },
    CloseFile,
    /// Begins a job, or cancels it.
    Job {
        job: JobName,
        on: bool,
    },
    /// Looks for the repairs of this failed `expect`.
    Repair {
        question: String,
    },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum JobName {
    Lint,
    Impact,
    Repairs,
    Surface,
    Chart,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Reading {
    pub variable: String,
    /// As the language writes it.
    pub value: String,
}

/// A move of one of a set's grips.
#[derive(Deserialize)]
pub struct Drag {
    pub universe: String,
    pub set: String,
    pub grip: usize,
    /// The whole way since the drag began.
    #[serde(flatten)]
    pub way: Way,
    pub gesture: String,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Way {
    pub across: f64,
    pub up: f64,
}

/// A name for the drag that an edit is part of. One undo takes back a whole drag.
pub type Gesture = Option<String>;

/// The part of the model that a page wants to show. Each `from` is the place of a page's first item.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Look {
    pub input_from: usize,
    pub output_from: usize,
    pub surface_output: Option<String>,
    /// A controller's derivation is worked out only while it is unfolded.
    pub unfolded: bool,
    pub variable_query: String,
    pub variable_from: usize,
    pub step_from: usize,
    /// How many steps the grid has room for.
    pub step_count: usize,
    pub rule_query: String,
    pub rule_from: usize,
    pub rule_order: Option<Order>,
    pub universe: Option<String>,
    pub set: Option<String>,
    pub set_from: usize,
    pub selection: Option<Selection>,
}

/// Which rules come first.
#[derive(Clone, Copy, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Order {
    Written,
    Firing,
    Impact,
}

/// The cell that is to be explained.
#[derive(Deserialize)]
pub struct Selection {
    pub variable: String,
    /// `None` stands for the step of a controller's outputs, whichever that is.
    pub step: Option<usize>,
    pub set: Option<String>,
}

impl Request {
    pub fn read(route: String, mut body: Value) -> Result<Self> {
        let members = body.as_object_mut().ok_or_else(|| Error::new("the request is not a JSON object"))?;
        members.insert("route".into(), route.into());
        serde_json::from_value(body).map_err(|error| Error::new(format!("the request is not understood: {error}")))
    }
}
