//! How a run can fail.

use crate::Error;

/// Why the program stops short, as it is to be shown.
pub(super) enum Failure {
    /// Exit code 1.
    Script(String),
    /// Exit code 2.
    Usage(String),
}

impl Failure {
    pub(super) fn usage(error: Error) -> Self {
        Self::Usage(format!("error: {error}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Script(format!("error: {error}"))
    }
}
