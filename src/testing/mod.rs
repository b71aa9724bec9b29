//! What the tests of several modules share.

pub mod oracle;
pub mod random;
