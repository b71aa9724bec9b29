//! Most lines of most files are plain: bare numbers between commas, which need no change to be echoed. Those are
//! parsed, derived and written on all threads at once. The first line that is not plain ends that.

use super::Streamer;
use crate::readings::results::Results;
use crate::readings::status::Summary;
use crate::stream::{Gauge, Solo};
use crate::{Reading, Result, Row, csv_cell, parallel};

/// Bytes that one thread takes at a time.
const PIECE: usize = 1 << 14;
/// Rows that are derived together.
const BATCH: usize = 64;

/// What came of the plain lines that a piece begins with.
#[derive(Default)]
struct Answered {
    bytes: usize,
    out: Vec<u8>,
    summary: Summary,
}

impl Streamer<'_> {
    /// Answers the plain lines that `text` begins with, and returns their bytes.
    pub(super) fn plain_rows(&mut self, text: &str) -> Result<usize> {
        let gauge = |field: &super::Field| match field.variable {
            Some(column) => Gauge::of(self.stream.model(), column.0).map(Some),
            None => Some(None),
        };
        let is_suited =
            !self.results.json && self.names.key.is_none() && self.comparer.is_none() && self.observer.is_none();
        let Some(gauges) = self.fields.iter().map(gauge).collect::<Option<Vec<_>>>().filter(|_| is_suited) else {
            return Ok(0);
        };
        // A file without plain lines should cost no threads.
        if text.lines().next().is_none_or(|line| !read(line, &gauges, &mut Vec::new())) {
            return Ok(0);
        }
        let (Some(solo), true) = (self.stream.solo(), self.waiting.is_empty()) else { return Ok(0) };
        let (mut pieces, mut rest) = (Vec::new(), text);
        while !rest.is_empty() {
            let beyond = rest.as_bytes().get(PIECE..).and_then(|beyond| memchr::memchr(b'\n', beyond));
            let piece;
            (piece, rest) = rest.split_at(beyond.map_or(rest.len(), |end| PIECE + end + 1));
            pieces.push(piece);
        }
        self.stream.options.cancel.check()?;
        let (results, workers, mut taken) = (&self.results, self.stream.options.workers, 0);
        let answered = parallel::map(workers, pieces.clone(), |piece| answer(piece, &gauges, solo, results));
        self.out.write_all(&std::mem::take(&mut self.written))?;
        for (Answered { bytes, out, summary }, piece) in answered.into_iter().zip(pieces) {
            self.out.write_all(&out)?;
            self.summary.add(&summary);
            (self.line, taken) = (self.line + summary.rows, taken + bytes);
            if bytes < piece.len() {
                break;
            }
        }
        Ok(taken)
    }
}

fn answer(piece: &str, gauges: &[Option<Gauge>], solo: Solo<'_>, results: &Results) -> Answered {
    let mut answered = Answered { out: Vec::with_capacity(2 * piece.len()), ..Answered::default() };
    let (mut scratch, mut rows) = (solo.scratch(), vec![Row::default(); BATCH]);
    let (mut readings, mut batch, width) = (Vec::new(), Vec::new(), gauges.iter().flatten().count());
    let mut start = 0;
    let mut lines =
        memchr::memchr_iter(b'\n', piece.as_bytes()).map(|end| &piece[std::mem::replace(&mut start, end + 1)..end]);
    loop {
        readings.clear();
        batch.clear();
        batch.extend(lines.by_ref().take(BATCH).take_while(|line| read(line, gauges, &mut readings)));
        let given: Vec<&[Reading]> = readings.chunks(width.max(1)).take(batch.len()).collect();
        let count = solo.answer(&given, &mut rows, &mut scratch);
        for (line, row) in batch.iter().zip(&rows[..count]) {
            let status = results.statuses.count(row, &[], &mut answered.summary);
            results.write(Some(line), row, status, &mut answered.out);
            answered.bytes += line.len() + 1;
        }
        if count < BATCH {
            return answered;
        }
    }
}

/// Adds the readings of a line, and returns whether it is plain. `gauges` has one for each column that is read.
#[inline]
fn read(line: &str, gauges: &[Option<Gauge>], readings: &mut Vec<Reading>) -> bool {
    let mut at = 0;
    for gauge in gauges {
        let Some(rest) = line.get(at..) else { return false };
        let whole_cell = || &rest[..rest.bytes().position(|byte| byte == b',').unwrap_or(rest.len())];
        let len = match gauge {
            Some(gauge) => {
                let number =
                    short_decimal(rest.as_bytes()).or_else(|| Some((whole_cell().parse().ok()?, whole_cell().len())));
                let Some((reading, len)) = number.and_then(|(x, len)| Some((gauge.read(x)?, len))) else {
                    return false;
                };
                readings.push(reading);
                len
            }
            None => match whole_cell() {
                cell if cell.trim_ascii() == cell && cell.is_ascii() && csv_cell(cell) == cell => cell.len(),
                _ => return false,
            },
        };
        at += len + 1;
    }
    at == line.len() + 1
}

/// The number in the first cell and its length, if it has at most 15 digits and no exponent. Then the digits and their
/// power of ten are both exact floats, and one division rounds as `str::parse` does.
#[inline(always)]
fn short_decimal(text: &[u8]) -> Option<(f64, usize)> {
    const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let is_negative = text.first() == Some(&b'-');
    let (mut at, mut digits, mut count, mut point) = (usize::from(is_negative), 0i64, 0, None);
    while let Some(&byte) = text.get(at).filter(|byte| **byte != b',') {
        match byte {
            b'0'..=b'9' if count < 15 => (digits, count) = (10 * digits + i64::from(byte - b'0'), count + 1),
            b'.' if point.is_none() => point = Some(count),
            _ => return None,
        }
        at += 1;
    }
    let size = digits as f64 / POWERS[count - point.unwrap_or(count)];
    (count > 0).then_some((if is_negative { -size } else { size }, at))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::readings::Readings;
    use crate::{Model, Options, Stream};

    #[test]
    fn a_short_decimal_is_what_the_standard_library_reads() {
        let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..100_000 {
            let text: String =
                (0..rng.usize(..18)).map(|_| char::from(b"01234567890123456789.-e"[rng.usize(..23)])).collect();
            if let Some((x, len)) = short_decimal(format!("{text},1").as_bytes()) {
                assert_eq!((Ok(x.to_bits()), len), (text.parse().map(f64::to_bits), text.len()));
                read += 1;
            }
        }
        assert!(read > 20_000);
    }

    #[test]
    fn plain_lines_give_what_any_other_lines_do() {
        let odd =
            ["", " 3", "=1", "+4", "1e1", "nan", "inf", "\"7\"", "cold", "é", "1,2", "-", "1e999", "a\tb", "-0", "."];
        for seed in crate::testing::seeds(0..40) {
            let (mut rng, rarity) = (fastrand::Rng::with_seed(seed), [20, 5000][seed as usize % 2]);
            let mut cell = || match odd.get(rng.usize(..odd.len() * rarity)) {
                Some(odd) => odd.to_string(),
                None => format!("{:.*}", rng.usize(..18), rng.f64() * 60.0 - 10.0),
            };
            let body: String = (0..1500).map(|_| format!("{},{},{}\n", cell(), cell(), cell())).collect();
            // A `hold` that is never needed makes every line take the general way.
            let [plain, general] = ["", "output spare : percent hold"].map(|spare| {
                let model = format!("{}\noutput spare : percent", include_str!("../../../../examples/heater.rules"));
                let mut model: Model = model.parse().unwrap();
                model.edit(spare).unwrap();
                let (mut stream, mut out) = (Stream::new(model, &Options::default().workers(2)).unwrap(), Vec::new());
                let text = format!("room,note,outside\n{body}");
                (Readings::new(text.as_bytes()).answer(&mut stream, &mut out).unwrap(), String::from_utf8(out).unwrap())
            });
            assert!(plain == general && plain.0.rows >= 1499);
        }
    }
}
