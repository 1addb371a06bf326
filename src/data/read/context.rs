//! Says which file or sheet a message is about.

use std::fmt::Display;

use crate::error::Context;
use crate::{Result, runtime};

/// Runs `work`, and puts `context` before its error or its warnings.
pub(crate) fn in_context<T>(context: impl Display, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (result, warnings) = runtime::capture_warnings(work);
    if result.is_ok() {
        warnings.into_iter().for_each(|warning| runtime::warn(warning.context(&context)));
    }
    result.context(|| context)
}
