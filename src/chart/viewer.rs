//! Handing a document to the system's viewer.

use std::io::Write;
use std::path::PathBuf;

use crate::{Error, Result, runtime};

/// Writes a temporary file and opens it. The file stays, since the viewer may read it after this program has ended.
///
/// A machine with no viewer stops nothing: a warning says where the file is.
pub(super) fn show(document: &str, suffix: &str) -> Result<PathBuf> {
    let write = || -> std::io::Result<PathBuf> {
        let mut file = tempfile::Builder::new().prefix("fancast-").suffix(suffix).tempfile()?;
        file.write_all(document.as_bytes())?;
        Ok(file.keep()?.1)
    };
    let path = write().map_err(|cause| Error::new(format!("cannot write a temporary file to show: {cause}")))?;
    let opened =
        if has_screen() { open::that_detached(&path) } else { Err(std::io::Error::other("there is no display")) };
    if let Err(cause) = opened {
        runtime::warn(format!("cannot open a viewer ({cause}); the file is {}", path.display()));
    }
    Ok(path)
}

/// Without one, Linux's opener fails unseen or starts a text browser on top of the REPL.
fn has_screen() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !cfg!(target_os = "linux") || ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"].into_iter().any(is_set)
}
