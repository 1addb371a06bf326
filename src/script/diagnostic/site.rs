//! Where an error arose.

use crate::script::catalogue::Catalogue;
use crate::script::code::Code;
use crate::script::{Host, Script};

/// The code around an error.
pub(super) struct Site<'a> {
    pub(super) source: &'a str,
    pub(super) code: Code<'a>,
    /// The token that Rhai points to.
    pub(super) at: usize,
    pub(super) host: &'a Host,
    pub(super) catalogue: Catalogue,
}

impl<'a> Site<'a> {
    pub(super) fn new(script: &'a Script, offset: usize, host: &'a Host) -> Self {
        let code = Code::new(&script.text);
        Self { source: &script.text, at: code.at_offset(offset), code, host, catalogue: host.catalogue() }
    }
}
