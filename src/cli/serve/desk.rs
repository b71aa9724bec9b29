//! The model as the page has it, and each way to change it.

use super::requests::Gesture;
use crate::{Derivation, Difference, Model, Result, Session};

/// Counts of changes. They tell what has to be worked out again.
#[derive(Clone, Copy, Default, Hash, PartialEq, Eq)]
pub struct Stamp {
    /// All changes to the derivation.
    pub revision: u64,
    /// Those that may have changed a rule or a set.
    pub structure: u64,
}

pub struct Desk {
    session: Session,
    /// For each of the session's edits, the drag that made it.
    gestures: Vec<Gesture>,
    stamp: Stamp,
    /// What the last edit changed, if that is known.
    changes: Option<Vec<Difference>>,
}

impl Desk {
    pub fn new(session: Session) -> Self {
        Self { gestures: vec![None; session.edits().len()], session, stamp: Stamp::default(), changes: None }
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    pub fn derivation(&mut self) -> &mut Derivation {
        self.session.derivation_mut()
    }

    pub fn model(&self) -> &Model {
        self.session.derivation().model()
    }

    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    pub fn changes(&self) -> Option<&[Difference]> {
        self.changes.as_deref()
    }

    /// The edits, the latest first. Of a drag there is only the last.
    pub fn history(&self) -> impl Iterator<Item = &str> {
        let ends_its_drag = |index: &usize| {
            self.gestures[*index].is_none() || self.gestures.get(index + 1) != self.gestures.get(*index)
        };
        (0..self.gestures.len()).rev().filter(ends_its_drag).map(|index| &*self.session.edits()[index])
    }

    pub fn edit(&mut self, edits: &str, gesture: Gesture) -> Result<()> {
        self.session.edit(edits)?;
        self.gestures.push(gesture);
        self.revised(!edits.lines().all(|line| line.starts_with("init ")))
    }

    pub fn undo(&mut self) -> Result<()> {
        let last = self.gestures.last().cloned().flatten();
        let dragged = self.gestures.iter().rev().take_while(|gesture| last.is_some() && **gesture == last).count();
        let undone = (0..dragged.max(1)).try_for_each(|_| self.session.undo());
        self.revised(true).and(undone)
    }

    pub fn save(&mut self) -> Result<()> {
        self.session.save()
    }

    /// Follows the file, which has been saved from outside.
    pub fn reload(&mut self) -> Result<()> {
        if self.session.reload()? { self.revised(true) } else { Ok(()) }
    }

    fn revised(&mut self, is_structural: bool) -> Result<()> {
        self.gestures.resize(self.session.edits().len(), None);
        self.stamp.revision += 1;
        self.stamp.structure += u64::from(is_structural);
        self.changes = Some(self.derivation().changes()?);
        Ok(())
    }
}
