//! One constant table of a C file. It has only the columns that the code reads.

use super::template::reads_field;

/// A double of 4 bytes holds the sizes between this and its inverse.
const NARROW: f64 = 1e37;

/// What sizes are counted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Machine {
    /// A double has 8 bytes, and each field is aligned to its size.
    Wide,
    /// A double has 4 bytes, and nothing is padded.
    Avr,
}

/// The type of a column.
#[derive(Clone, Copy, PartialEq)]
pub enum Cell {
    Number,
    Degree,
    Index,
    Byte,
}

/// How many bytes each type takes.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub machine: Machine,
    pub has_long_indexes: bool,
}

impl Sizes {
    fn of(self, cell: Cell) -> usize {
        match cell {
            Cell::Number if self.machine == Machine::Wide => 8,
            Cell::Index if !self.has_long_indexes => 2,
            Cell::Number | Cell::Degree | Cell::Index => 4,
            Cell::Byte => 1,
        }
    }

    /// A struct with so many fields of each type. They are declared from the widest down, so only its end is padded.
    pub fn of_struct(self, fields: impl IntoIterator<Item = (Cell, usize)>) -> usize {
        let (mut bytes, mut widest) = (0, 1);
        for (cell, count) in fields.into_iter().filter(|(_, count)| *count > 0) {
            bytes += self.of(cell) * count;
            widest = widest.max(self.of(cell));
        }
        if self.machine == Machine::Wide { bytes.next_multiple_of(widest) } else { bytes }
    }
}

impl Cell {
    fn name(self) -> &'static str {
        ["double", "model_degree", "model_index", "unsigned char"][self as usize]
    }

    fn literal(self, x: f64) -> String {
        match self {
            Self::Number if x.abs() > NARROW => format!("MODEL_WIDE({x:?}, {:?})", NARROW.copysign(x)),
            Self::Number if x != 0.0 && x.abs() < NARROW.recip() => format!("MODEL_WIDE({x:?}, 0)"),
            Self::Number => format!("{x:?}"),
            _ => x.to_string(),
        }
    }
}

/// The struct that a table's rows are.
pub struct RowType {
    pub name: &'static str,
    pub about: &'static str,
    /// From the widest down.
    pub columns: &'static [(Cell, &'static str)],
}

enum Rows {
    Plain(Cell),
    Structs(&'static RowType),
}

pub struct Table {
    pub name: &'static str,
    rows: Rows,
    /// Row after row.
    cells: Vec<f64>,
}

/// A column that the code reads.
struct Column {
    place: usize,
    cell: Cell,
    name: &'static str,
}

impl Table {
    pub fn plain(name: &'static str, cell: Cell) -> Self {
        Self { name, rows: Rows::Plain(cell), cells: Vec::new() }
    }

    pub fn of_structs(name: &'static str, row_type: &'static RowType) -> Self {
        Self { name, rows: Rows::Structs(row_type), cells: Vec::new() }
    }

    fn width(&self) -> usize {
        match self.rows {
            Rows::Plain(_) => 1,
            Rows::Structs(row_type) => row_type.columns.len(),
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.width()
    }

    /// Adds entries to a plain table, and returns the place of the first.
    pub fn append(&mut self, entries: impl IntoIterator<Item = f64>) -> usize {
        let first = self.cells.len();
        self.cells.extend(entries);
        first
    }

    /// Adds a struct. The columns that are not given are 0.
    pub fn push(&mut self, numbers: &[(&str, f64)], counts: &[(&str, usize)]) {
        let Rows::Structs(RowType { columns, .. }) = self.rows else { return };
        let given = || numbers.iter().copied().chain(counts.iter().map(|&(name, count)| (name, count as f64)));
        debug_assert!(given().all(|(name, _)| columns.iter().any(|column| column.1 == name)));
        let cell = |(_, column): &(Cell, &str)| given().find(|(name, _)| name == column).map_or(0.0, |(_, x)| x);
        self.cells.extend(columns.iter().map(cell));
    }

    fn columns(&self, code: &str) -> Vec<Column> {
        match self.rows {
            Rows::Plain(cell) => vec![Column { place: 0, cell, name: "" }],
            Rows::Structs(row_type) => {
                let all =
                    row_type.columns.iter().enumerate().map(|(place, &(cell, name))| Column { place, cell, name });
                all.filter(|column| reads_field(code, column.name)).collect()
            }
        }
    }

    pub fn bytes(&self, code: &str, sizes: Sizes) -> usize {
        self.len().max(1) * sizes.of_struct(self.columns(code).iter().map(|column| (column.cell, 1)))
    }

    /// Its type and its definition.
    pub fn text(&self, code: &str) -> String {
        let columns = self.columns(code);
        let literals = |row: &[f64]| {
            let cells: Vec<String> = columns.iter().map(|column| column.cell.literal(row[column.place])).collect();
            if matches!(self.rows, Rows::Plain(_)) { cells.concat() } else { format!("{{{}}}", cells.join(", ")) }
        };
        let mut rows: Vec<String> = self.cells.chunks(self.width()).map(literals).collect();
        // C has no empty arrays.
        if rows.is_empty() {
            rows.push(literals(&vec![0.0; self.width()]));
        }
        let per_line = (100 / (rows.iter().map(String::len).max().unwrap_or(0) + 2)).max(1);
        let lines: String = rows.chunks(per_line).map(|rows| format!("    {},\n", rows.join(", "))).collect();
        let (definition, row_type) = match self.rows {
            Rows::Plain(cell) => (String::new(), cell.name()),
            Rows::Structs(RowType { name, about, .. }) => {
                let fields: String =
                    columns.iter().map(|own| format!("    {} {};\n", own.cell.name(), own.name)).collect();
                (format!("\n/* {about} */\ntypedef struct {{\n{fields}}} {name};\n"), *name)
            }
        };
        format!("{definition}\nstatic const {row_type} {}[] MODEL_FLASH = {{\n{lines}}};\n", self.name)
    }
}
