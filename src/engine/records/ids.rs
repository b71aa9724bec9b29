//! The numbers by which workers know things that only the first process has in full.

crate::id::ids! {
    /// A term or a start value. A term keeps its number when its set is edited, for as long as it is in use.
    CurveId;
    /// A term's place among the terms of its universe.
    Rank;
    /// A thread of some process. The first is 0.
    WorkerId;
}

/// The number of a step. Twice the limit on steps fits.
pub type Step = u32;
