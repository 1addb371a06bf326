//! The Jupyter kernel: the prompt's session, reached by messages.
//!
//! The calling thread runs the cells. Another keeps the sockets, so that it can answer while a cell runs.

mod cell;
mod connection;
#[cfg(unix)]
mod gate;
mod install;
mod outbox;
mod progress;
mod questions;
mod shell;
mod sockets;

use std::path::Path;
use std::sync::{Arc, mpsc};

pub(crate) use self::install::install;
use self::outbox::Outbox;
use self::shell::Shell;
use crate::script::screen::Screen;
use crate::script::{Session, Setup};
use crate::{Error, Result, runtime};

/// Notebooks show a terminal's colours, and about this many characters to a line.
const SCREEN: Screen = Screen { width: Some(100), colour: true };

/// Serves a front end until it asks for a shutdown.
pub(crate) fn run(connection_file: &Path, setup: Setup, quiet: bool) -> Result<()> {
    let address = connection::read(connection_file)?;
    ctrlc::set_handler(|| runtime::set_interrupted(true))
        .map_err(|cause| Error::new(format!("cannot catch Ctrl-C: {cause}")))?;
    let (requests, inbox) = mpsc::channel();
    let outbox = Arc::new(Outbox::new(sockets::start(&address, requests)?));
    SCREEN.use_for_all_output();
    runtime::on_progress(if quiet { Box::new(|_, _| Box::new(drop)) } else { progress::shown_in(outbox.clone()) });
    Shell::new(Session::for_notebook(setup, outbox.clone())?, outbox, inbox).serve();
    Ok(())
}
