//! What the page sends to the server.

use serde::Deserialize;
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
    Edit { text: String },
    Init { variable: String, value: String, gesture: Gesture },
    Undo,
    Save,
    Lint,
}

/// A name for the drag that an edit is part of. One undo takes back a whole drag.
pub type Gesture = Option<String>;

/// The part of the model that a page wants to show. Each `from` is the place of a page's first item.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Look {
    pub variable_query: String,
    pub variable_from: usize,
    pub step_from: usize,
    /// How many steps the grid has room for.
    pub step_count: usize,
    pub rule_query: String,
    pub rule_from: usize,
    pub universe: Option<String>,
    pub set_from: usize,
    pub selection: Option<Selection>,
}

/// The cell that is to be explained.
#[derive(Deserialize)]
pub struct Selection {
    pub variable: String,
    pub step: usize,
    pub set: Option<String>,
}

impl Request {
    pub fn read(route: String, mut body: Value) -> Result<Self> {
        let members = body.as_object_mut().ok_or_else(|| Error::new("the request is not a JSON object"))?;
        members.insert("route".into(), route.into());
        serde_json::from_value(body).map_err(|error| Error::new(format!("the request is not understood: {error}")))
    }
}
