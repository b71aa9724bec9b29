//! What the rows of each table are.

use super::table::Cell::{Byte, Degree, Index, Number};
use super::table::RowType;

pub static INPUT: RowType = RowType {
    name: "model_input",
    about: "An input, whose readings count as within its ends. One of names has a count of those.",
    columns: &[(Number, "least"), (Number, "greatest"), (Index, "names")],
};

pub static AXIS: RowType = RowType {
    name: "model_input",
    about: "An input's side of the grid. Its scale is in cells to a unit, and its stride in numbers to a cell.",
    columns: &[(Number, "least"), (Number, "scale"), (Index, "cells"), (Index, "stride"), (Index, "names")],
};

pub static READER: RowType = RowType {
    name: "model_reader",
    about: "A premise about an input. Its shape's parameters are in the table of numbers.",
    columns: &[
        (Number, "top"),
        (Degree, "hedges"),
        (Index, "premise"),
        (Index, "input"),
        (Index, "parameters"),
        (Index, "parameter_count"),
        (Byte, "kind"),
    ],
};

pub static LINK: RowType = RowType {
    name: "model_link",
    about: "How far the set of an activation overlaps that of a premise.",
    columns: &[(Degree, "overlap"), (Index, "premise"), (Index, "activation")],
};

pub static RULE: RowType = RowType {
    name: "model_rule",
    about: "One conclusion of a rule. Its condition runs from its own start in the table of code to the next rule's.",
    columns: &[
        (Number, "factor"),
        (Number, "exponent"),
        (Degree, "weight"),
        (Index, "start"),
        (Index, "activation"),
        (Index, "term"),
    ],
};

pub static TERM: RowType = RowType {
    name: "model_term",
    about: "What is concluded about an output. A set's degrees lie in stretches: a count of them from an offset in a\n \
            * table, for the elements from a first on. The rounded ones are in the table of degrees. The left stretch has\n \
            * all unrounded ones, or if there are rounded ones, the left and the right have only the faint flanks.",
    columns: &[
        (Degree, "height"),
        (Index, "lowest"),
        (Index, "beyond"),
        (Index, "rounded_first"),
        (Index, "rounded_count"),
        (Index, "rounded_offset"),
        (Index, "left_first"),
        (Index, "left_count"),
        (Index, "left_offset"),
        (Index, "right_first"),
        (Index, "right_count"),
        (Index, "right_offset"),
    ],
};

pub static OUTPUT: RowType = RowType {
    name: "model_output",
    about: "An output, with its ranges of rules and terms.",
    columns: &[
        (Number, "base"),
        (Number, "stride"),
        (Number, "divisor"),
        (Number, "fallback"),
        (Number, "bottom"),
        (Number, "ceiling"),
        (Index, "elements"),
        (Index, "positions"),
        (Index, "first_rule"),
        (Index, "end_rule"),
        (Index, "first_activation"),
        (Index, "first_term"),
        (Index, "term_count"),
        (Byte, "method"),
        (Byte, "source"),
        (Byte, "conjunction"),
        (Byte, "disjunction"),
        (Byte, "implication"),
        (Byte, "aggregation"),
        (Byte, "is_listed"),
        (Byte, "has_fallback"),
        (Byte, "holds"),
    ],
};
