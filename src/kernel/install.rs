//! Telling Jupyter how to start this program.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::{Error, Result, runtime};

/// Writes the kernel's description, and says where. `options` go on the kernel's command line.
pub(crate) fn install(prefix: Option<&Path>, options: &[String]) -> Result<String> {
    let program =
        std::env::current_exe().map_err(|cause| Error::new(format!("cannot find this program's path: {cause}")))?;
    let Some(program) = program.to_str() else {
        return Err(Error::new(format!("Jupyter cannot start {}, whose path is not Unicode", program.display())));
    };
    let mut arguments = vec![program];
    arguments.extend(options.iter().map(String::as_str));
    arguments.extend(["jupyter", "kernel", "{connection_file}"]);
    // Windows has no signal to interrupt with.
    let description =
        json!({ "argv": arguments, "display_name": "fancast", "language": "rhai", "interrupt_mode": "message" });
    let folder = data_folder(prefix)?.join("kernels").join("fancast");
    runtime::write_whole(&folder.join("kernel.json"), format!("{description:#}\n").as_bytes())?;
    Ok(format!("Installed the kernel in {}.\nStart Jupyter, and choose fancast for a new notebook.", folder.display()))
}

fn data_folder(prefix: Option<&Path>) -> Result<PathBuf> {
    let chosen = std::env::var_os("JUPYTER_DATA_DIR").filter(|folder| !folder.is_empty());
    match (prefix, chosen) {
        (Some(prefix), _) => Ok(prefix.join("share").join("jupyter")),
        (None, Some(folder)) => Ok(folder.into()),
        (None, None) => jupyter_zmq_client::user_data_dir()
            .map_err(|_| Error::new("cannot tell where your Jupyter folder is; set JUPYTER_DATA_DIR or give --prefix")),
    }
}
