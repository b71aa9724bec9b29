//! The model as the page has it, and each way to change it.

use super::grips::dragged;
use super::readings::Readings;
use super::requests::{Drag, Gesture, Reading};
use crate::model::{Membership, SetId};
use crate::{Derivation, Difference, Error, Model, Result, Session};

/// Counts of changes. They tell what has to be worked out again.
#[derive(Clone, Copy, Default, Hash, PartialEq, Eq)]
pub struct Stamp {
    /// All changes to the derivation.
    pub revision: u64,
    /// Those that are no preview.
    pub lasting: u64,
    /// Those that are no reading.
    pub edition: u64,
    /// Those that are neither.
    pub edits: u64,
    /// Those that may have changed a rule or a set.
    pub structure: u64,
}

/// A set as it was when the last drag began.
struct Origin {
    gesture: String,
    set: SetId,
    membership: Membership,
}

pub struct Desk {
    session: Session,
    readings: Readings,
    /// For each of the session's edits, the drag that made it.
    gestures: Vec<Gesture>,
    /// The edits that are being previewed. They are the derivation's last revision, which the session never sees.
    preview: Option<String>,
    origin: Option<Origin>,
    stamp: Stamp,
    /// What the last edit changed, if that is known.
    changes: Option<Vec<Difference>>,
}

/// Whether these edits leave every variable's declaration alone, and mean the same whatever the readings are.
fn spares_declarations(edits: &str) -> bool {
    let spares =
        |line: &str| ["rule ", "drop rule ", "set ", "expect ", "drop expect "].iter().any(|k| line.starts_with(k));
    edits.lines().all(spares)
}

impl Desk {
    pub fn new(mut session: Session) -> Result<Self> {
        let (mut readings, gestures) = (Readings::default(), vec![None; session.edits().len()]);
        readings.lay(session.derivation_mut())?;
        Ok(Self { session, readings, gestures, preview: None, origin: None, stamp: Stamp::default(), changes: None })
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    pub fn derivation(&mut self) -> &mut Derivation {
        self.session.derivation_mut()
    }

    /// The model, with the readings as its start values.
    pub fn model(&self) -> &Model {
        self.session.derivation().model()
    }

    /// A copy of the model, without the readings.
    pub fn declared(&self) -> Model {
        self.readings.declared(self.model())
    }

    pub fn readings(&self) -> &Readings {
        &self.readings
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

    pub fn read(&mut self, readings: &[Reading]) -> Result<()> {
        self.readings.read(self.session.derivation_mut(), readings)?;
        self.stamp.revision += 1;
        self.stamp.lasting += 1;
        self.note_changes(true)
    }

    /// Makes the readings the declared start values, which is an edit.
    pub fn keep_readings(&mut self) -> Result<()> {
        let edits = self.readings.as_edits(self.model());
        if edits.is_empty() { Ok(()) } else { self.edit(&edits, None) }
    }

    pub fn edit(&mut self, edits: &str, gesture: Gesture) -> Result<()> {
        let is_structural = !edits.lines().all(|line| line.starts_with("init "));
        self.revise(spares_declarations(edits), is_structural, |session| session.edit(edits))?;
        self.gestures.last_mut().into_iter().for_each(|last| last.clone_from(&gesture));
        Ok(())
    }

    pub fn drag(&mut self, Drag { universe, set, grip, way, gesture }: Drag) -> Result<()> {
        let model = self.session.derivation().model();
        let universe = model.universe_named(&universe)?;
        let set = model.set_named(universe, &set)?;
        self.origin.take_if(|origin| (&origin.gesture, origin.set) != (&gesture, set));
        let origin = self.origin.get_or_insert_with(|| Origin {
            gesture: gesture.clone(),
            set,
            membership: model.sets[set].clone(),
        });
        let moved = dragged(&origin.membership, &model.universes[universe], grip, way)?;
        if moved == model.sets[set] {
            return Ok(());
        }
        self.edit(&format!("set {} = {moved}", model.show_set_name(set)), Some(gesture))
    }

    pub fn preview(&self) -> Option<&str> {
        self.preview.as_deref()
    }

    /// Ends any preview, and begins one of these edits of rules.
    pub fn show_preview(&mut self, edits: Option<String>) -> Result<()> {
        if self.preview.is_some() {
            self.derivation().with_edits(Derivation::undo)?;
            self.note_preview(None)?;
        }
        let Some(edits) = edits else { return Ok(()) };
        if !spares_declarations(&edits) {
            return Err(Error::invalid("only edits of rules, sets and expectations can be previewed"));
        }
        self.derivation().with_edits(|derivation| derivation.edit(&edits))?;
        self.note_preview(Some(edits))
    }

    fn note_preview(&mut self, edits: Option<String>) -> Result<()> {
        self.preview = edits;
        self.stamp.revision += 1;
        self.stamp.edition += 1;
        self.stamp.structure += 1;
        self.note_changes(true)
    }

    pub fn undo(&mut self) -> Result<()> {
        if self.preview.is_some() {
            return self.show_preview(None);
        }
        let last = self.gestures.last().cloned().flatten();
        let moves = self.gestures.iter().rev().take_while(|gesture| last.is_some() && **gesture == last).count();
        let spares = self.session.edits().last().is_none_or(|edits| spares_declarations(edits));
        self.revise(spares, true, |session| (0..moves.max(1)).try_for_each(|_| session.undo()))?;
        // The engine tells only of the last of several undos.
        self.changes.take_if(|_| moves > 1);
        Ok(())
    }

    /// Follows the file, which has been saved from outside.
    pub fn reload(&mut self) -> Result<()> {
        self.revise(false, true, |session| session.reload().map(drop))
    }

    /// Lends the session with its model as declared, which is how it must be saved.
    pub fn with_declared<T>(&mut self, act: impl FnOnce(&mut Session) -> Result<T>) -> Result<T> {
        self.show_preview(None)?;
        self.readings.lift(self.session.derivation_mut())?;
        let outcome = act(&mut self.session);
        self.readings.lay(self.session.derivation_mut()).and(outcome)
    }

    /// `spares_declarations` says that `act` can work with the readings in place.
    fn revise(
        &mut self,
        spares_declarations: bool,
        is_structural: bool,
        act: impl FnOnce(&mut Session) -> Result<()>,
    ) -> Result<()> {
        self.show_preview(None)?;
        let was_covered = self.readings.cover_any();
        let outcome = if spares_declarations { act(&mut self.session) } else { self.with_declared(act) };
        if self.gestures.len() == self.session.edits().len() {
            return outcome;
        }
        self.gestures.resize(self.session.edits().len(), None);
        self.stamp.revision += 1;
        self.stamp.lasting += 1;
        self.stamp.edition += 1;
        self.stamp.edits += 1;
        self.stamp.structure += u64::from(is_structural);
        self.note_changes(spares_declarations || !(was_covered || self.readings.cover_any())).and(outcome)
    }

    /// The engine tells what its last change did. That is of no use if it was the laying of the readings.
    fn note_changes(&mut self, are_known: bool) -> Result<()> {
        self.changes = are_known.then(|| self.derivation().changes()).transpose()?;
        Ok(())
    }
}
