//! A controller's outputs over the rows of a file of readings.

use std::sync::Arc;

use serde::Serialize;

use crate::readings::Readings;
use crate::{Element, Error, Model, Options, Result, Row, Stream};

/// The largest file that is taken, in bytes. `gradus stream` has no limit.
const LARGEST: usize = 32 << 20;
/// The most stretches of rows in a plot. It is even, since they are joined in pairs.
const STRETCHES: usize = 800;
const NOTICES: usize = 5;

/// A file of readings. It comes in pieces, since a request may hold only 1 MB.
#[derive(Clone, Default)]
pub struct Upload {
    pub name: String,
    bytes: Arc<Vec<u8>>,
}

impl Upload {
    /// Each character of `piece` stands for one byte, so that the file's encoding is found here as for any other.
    pub fn extend(&mut self, name: String, offset: usize, piece: &str) -> Result<()> {
        if offset == 0 {
            *self = Self { name, ..Self::default() };
        } else if (&name, offset) != (&self.name, self.bytes.len()) {
            return Err(Error::conflict("another file is being loaded at the same time"));
        }
        let piece = piece.chars().map(u8::try_from).collect::<std::result::Result<Vec<u8>, _>>();
        Arc::make_mut(&mut self.bytes).extend(piece.map_err(|_| Error::invalid("the piece is not made of bytes"))?);
        if self.bytes.len() > LARGEST {
            *self = Self::default();
            return Err(Error::limit("the file is past the limit of 32 MB").help("`gradus stream` takes any size"));
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Chart {
    rows: usize,
    /// The rows in each stretch.
    width: usize,
    series: Vec<Series>,
    summary: String,
    notices: Vec<String>,
}

/// One output.
#[derive(Clone, Serialize)]
struct Series {
    name: String,
    /// Its place among a row's values.
    #[serde(skip)]
    place: usize,
    stretches: Vec<Stretch>,
}

/// What some rows in a run have given. Keeping both extremes lets no spike go unseen.
#[derive(Clone, Copy, Default, Serialize)]
struct Stretch {
    /// The least and the greatest number.
    extremes: Option<(f64, f64)>,
    /// Whether no rule fired in some row.
    gap: bool,
    unreadable: bool,
}

impl Stretch {
    fn of(row: Option<&Row>, place: usize) -> Self {
        let Some(row) = row else { return Self { unreadable: true, ..Self::default() } };
        let extremes = if let Some(Element::Number(x)) = row.values[place] { Some((x, x)) } else { None };
        Self { extremes, gap: row.unfired.contains(&place), unreadable: false }
    }

    fn join(self, other: Self) -> Self {
        let extremes = self.extremes.into_iter().chain(other.extremes).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        Self { extremes, gap: self.gap || other.gap, unreadable: self.unreadable || other.unreadable }
    }
}

impl Chart {
    /// `places` are those of the outputs to plot.
    pub fn of(
        model: Model,
        file: &Upload,
        places: std::ops::Range<usize>,
        carry: bool,
        options: &Options,
    ) -> Result<Self> {
        let stream = Stream::new(model, options)?;
        let mut stream = if carry { stream.carry()? } else { stream };
        let named = stream.results().enumerate().filter(|(place, _)| places.contains(place));
        let series = named.map(|(place, name)| Series { name: name.into(), place, stretches: Vec::new() }).collect();
        let (mut chart, mut notices) =
            (Self { rows: 0, width: 1, series, summary: String::new(), notices: Vec::new() }, Vec::new());
        let readings = Readings::new(&file.bytes[..]).named(&file.name).on_notice(|notice| notices.push(notice.into()));
        let summary = readings.observe(&mut stream, |row| chart.add(row))?.to_string();
        notices.truncate(NOTICES);
        Ok(Self { summary, notices, ..chart })
    }

    fn add(&mut self, row: Option<&Row>) {
        let is_full = self.rows == STRETCHES * self.width;
        self.width *= if is_full { 2 } else { 1 };
        for Series { place, stretches, .. } in &mut self.series {
            if is_full {
                *stretches = stretches.as_chunks().0.iter().map(|[a, b]| a.join(*b)).collect();
            }
            stretches.resize(self.rows / self.width + 1, Stretch::default());
            stretches[self.rows / self.width] = stretches[self.rows / self.width].join(Stretch::of(row, *place));
        }
        self.rows += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_odd_row_among_thousands_is_kept_in_its_place() {
        let room = |row| {
            [(1234, "10"), (2500, "18"), (4999, "oops")].iter().find(|odd| odd.0 == row).map_or("21", |odd| odd.1)
        };
        let mut file = Upload::default();
        file.extend("rooms.csv".into(), 0, "room\n").unwrap();
        file.extend("rooms.csv".into(), 5, &(0..5000).map(|row| format!("{}\n", room(row))).collect::<String>())
            .unwrap();
        let model = Model::load("examples/heater.rules").unwrap();
        let chart = Chart::of(model, &file, 0..1, false, &Options::default()).unwrap();
        let stretches = &chart.series[0].stretches;
        let find = |test: fn(&Stretch) -> bool| Vec::from_iter((0..stretches.len()).filter(|&at| test(&stretches[at])));
        assert_eq!((chart.rows, chart.width, stretches.len()), (5000, 8, 625));
        assert_eq!(find(|stretch| stretch.extremes.is_some_and(|(_, high)| high > 90.0)), [1234 / 8]);
        assert_eq!((find(|stretch| stretch.gap), find(|stretch| stretch.unreadable)), (vec![2500 / 8], vec![4999 / 8]));
    }
}
