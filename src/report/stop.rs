//! Why a search is not complete, in words.

use crate::analysis::Stop;

/// A clause that names the cause, and the remedy where there is one.
pub fn stopped(stop: Stop) -> String {
    match stop {
        Stop::Cancelled => "the search was stopped before its end".into(),
        Stop::Memory => "the search met the limit on memory".into(),
        limit => format!("the search met a limit; raise --{}", limit.name()),
    }
}
