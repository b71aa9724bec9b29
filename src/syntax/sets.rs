//! The forms that define universes and fuzzy sets.

use super::cursor::Cursor;
use super::parser::Parser;
use crate::Result;
use crate::model::{Element, Kind, Membership, Shape, Spacing, Universe, UniverseId, matlab};

impl Parser<'_, '_> {
    pub fn elements(&mut self) -> Result<Universe> {
        let cursor = &mut self.cursor;
        let start = cursor.at;
        let universe = if cursor.eat("{") {
            let listed = cursor.list("}", |cursor| {
                let (start, numeric) = (cursor.at, cursor.numeral().is_some());
                Ok((element(cursor, numeric)?, start..cursor.end))
            })?;
            // Among names, a numeral is a name.
            let named = listed.iter().any(|(element, _)| matches!(element, Element::Name(_)));
            let elements = listed.into_iter().map(|(element, span)| match element {
                Element::Number(_) if named => Element::Name(cursor.text[span].into()),
                element => element,
            });
            Universe::listed(elements.collect())
        } else {
            if cursor.numeral().is_none() {
                return Err(cursor.expected("a range such as `0..4`, or a list such as `{a, b}`"));
            }
            let low = cursor.number()?;
            cursor.expect("..")?;
            let high = cursor.number()?;
            if let Some(spacing) =
                Spacing::COUNTED.into_iter().find(|own| cursor.word().eq_ignore_ascii_case(own.word()))
            {
                cursor.keyword(spacing.word());
                Universe::range(low, high, spacing, cursor.number()?)
            } else {
                cursor.expect_end()?;
                Universe::range(low, high, Spacing::Integers, 0.0)
            }
        };
        universe.map_err(|error| cursor.since(start, error))
    }

    pub fn set_definition(&mut self, universe: UniverseId) -> Result<Membership> {
        let (start, universe) = (self.cursor.at, &self.model.universes[universe]);
        if self.cursor.keyword("empty") {
            return Ok(Membership::empty());
        }
        let membership = self.membership(universe)?;
        let membership =
            membership.ok_or_else(|| self.cursor.expected("`[...]`, `{...}` or a shape such as `triangle(...)`"))?;
        membership.fits(universe).map_err(|error| self.cursor.since(start, error))?;
        Ok(membership)
    }

    /// A list, a sparse list or a shape, if one is next.
    pub fn membership(&mut self, universe: &Universe) -> Result<Option<Membership>> {
        let cursor = &mut self.cursor;
        let start = cursor.at;
        if cursor.eat("[") {
            return Ok(Some(Membership::Listed(cursor.list("]", Cursor::degree)?.into())));
        }
        if cursor.eat("{") {
            let pairs = cursor.list("}", |cursor| {
                let start = cursor.at;
                let element = element(cursor, universe.is_numeric())?;
                Membership::singleton(element.clone()).fits(universe).map_err(|error| cursor.since(start, error))?;
                cursor.expect(":")?;
                Ok((element, cursor.degree()?))
            })?;
            return Membership::sparse(pairs).map(Some).map_err(|error| cursor.since(start, error));
        }
        let (word, mut after) = (cursor.word(), cursor.clone());
        after.advance(word.len());
        if word.is_empty() || !after.eat("(") {
            return Ok(None);
        }
        if word.eq_ignore_ascii_case("linear") || word.eq_ignore_ascii_case("constant") {
            *cursor = after;
            let linear = cursor.linear()?;
            return cursor.expect(")").map(|()| Some(Membership::Linear(linear.into())));
        }
        let shape = if let Some(function) = matlab::Function::named(word) {
            *cursor = after;
            let translated = function.translate(&matlab_parameters(cursor)?);
            translated.and_then(|(kind, parameters)| Shape::new(kind, &parameters))
        } else {
            let kind = Kind::named(word).map_err(|error| cursor.place(error, start..start + word.len()))?;
            *cursor = after;
            Shape::new(kind, &cursor.list(")", Cursor::number)?)
        };
        Ok(Some(Membership::Shape(shape.map_err(|error| cursor.since(start, error))?)))
    }
}

fn element(cursor: &mut Cursor<'_>, numeric: bool) -> Result<Element> {
    Ok(if numeric { Element::Number(cursor.number()?) } else { Element::Name(cursor.name("an element")?.into()) })
}

/// `1, 2)` or `[1 2])`
fn matlab_parameters(cursor: &mut Cursor<'_>) -> Result<Vec<f64>> {
    if !cursor.eat("[") {
        return cursor.list(")", Cursor::number);
    }
    let mut numbers = Vec::new();
    while !cursor.eat("]") {
        numbers.push(cursor.number()?);
        cursor.eat(",");
    }
    cursor.expect(")").map(|()| numbers)
}
