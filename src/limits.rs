//! The stated limits. `docs/commands.md` lists them for users.

/// Elements in one universe.
pub const ELEMENTS: usize = 100_000_000;
/// Variables in one model.
pub const VARIABLES: usize = 10_000_000;
/// Depth of parentheses in a rule or a formula.
pub const NESTING: usize = 200;
/// Hedges before one set.
pub const HEDGES: usize = 8;
/// The greatest weight of a rule.
pub const BOOST: f64 = 500.0;
/// The greatest horizon or step limit.
pub const STEPS: usize = 1_000_000_000;
/// Workers in one process.
pub const WORKERS: usize = 256;
/// Bytes in one model file.
pub const FILE_BYTES: u64 = 4 << 30;
/// Degrees that a derivation stores, once for the sets and once for the steps: 4 GB each.
pub const STORED_DEGREES: usize = 1_000_000_000;
/// Pairs of sets that may overlap. Each takes 4 bytes in the first process twice, and in each worker once.
pub const OVERLAPS: usize = 200_000_000;
/// Degrees in the sets of one output whose number is calculated: 1 GB.
pub const CALCULATED_DEGREES: usize = 1 << 27;
/// Degrees in the sets of a stream that carries its state: 2 GB.
pub const CARRIED_DEGREES: usize = 1 << 29;
/// Numbers in the tables of an exported C file, and in one exported list.
pub const EXPORTED_NUMBERS: usize = 4_000_000;
/// Numbers in an exported lookup table.
pub const LOOKUP_NUMBERS: usize = 1_000_000;
/// Its rows, times the premises and the elements of the outputs.
pub const LOOKUP_WORK: usize = 2_000_000_000;
/// Points of a surface, times its outputs.
pub const SURFACE_POINTS: usize = 10_000_000;
/// Starts that are derived one by one.
pub const ENUMERATED: usize = 1 << 22;
/// The edits that a repair chooses from at once.
pub const REPAIR_EDITS: usize = 50_000_000;
/// The sets of edits of one size that a repair begins on.
pub const REPAIR_TRIALS: f64 = 1e11;
/// The different rows of readings that a search tries in each state.
pub const ROWS: usize = 1_000_000_000;
/// Bytes in the states that a search over readings has reached.
pub const REACHED_BYTES: usize = 2 << 30;
/// Degrees in one request for states.
pub const SHOWN_DEGREES: usize = 200_000_000;
/// The magnitude of a number. Far enough below the largest float that no shape overflows.
pub const MAGNITUDE: f64 = 1e100;
/// Errors reported for one file.
pub const ERRORS: usize = 20;
/// First-order clauses in a rule base's theory.
pub const CLAUSES: usize = 2_000_000;
/// Clauses in one grounding.
pub const GROUND_CLAUSES: usize = 20_000_000;
/// Degrees in the sets and in one state of what a certificate is about.
pub const PROVED_DEGREES: usize = 1 << 27;
/// Steps in a certificate, and about its bytes.
pub const PROVED_STEPS: usize = 10_000_000;
pub const CERTIFICATE_BYTES: u64 = 1 << 30;
/// Steps, and elements of one universe, in an expanded certificate. Its clauses are as wide.
pub const EXPANDED_WIDTH: usize = 1024;
/// Processes in one cluster.
pub const HOSTS: usize = 1024;
