//! How a computation talks to whoever runs it: warnings, progress and interruption.

use std::cell::RefCell;
use std::io::Write;
use std::path::Path;
use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::message::Message;
use crate::{Error, Result, windows};

type WarningHandler = Box<dyn Fn(&str) + Send + Sync>;
pub(crate) type ProgressHandler = Box<dyn Fn(&str, u64) -> Box<dyn Fn(u64) + Send + Sync> + Send + Sync>;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static ON_WARNING: RwLock<Option<WarningHandler>> = RwLock::new(None);
static ON_PROGRESS: RwLock<Option<ProgressHandler>> = RwLock::new(None);

thread_local! {
    static CAPTURED: RefCell<Option<Vec<Message>>> = const { RefCell::new(None) };
}

/// Sets the function that receives warnings, such as a fit that failed at one origin.
///
/// The library prints nothing itself: without a handler, warnings are dropped.
///
/// ```
/// fancast::on_warning(|message| eprintln!("warning: {message}"));
/// ```
pub fn on_warning(handler: impl Fn(&str) + Send + Sync + 'static) {
    if let Ok(mut slot) = ON_WARNING.write() {
        *slot = Some(Box::new(handler));
    }
}

/// Reports something that the user should know but that stops nothing.
pub(crate) fn warn(message: impl Into<Message>) {
    let uncaptured = CAPTURED.with_borrow_mut(|captured| match captured {
        Some(messages) => {
            messages.push(message.into());
            None
        }
        None => Some(message.into()),
    });
    if let (Some(message), Ok(Some(handler))) = (uncaptured, ON_WARNING.read().as_deref()) {
        handler(&message);
    }
}

/// Runs `work` and returns this thread's warnings instead of passing them on, so that a loop can sum them up.
pub(crate) fn capture_warnings<T>(work: impl FnOnce() -> T) -> (T, Vec<Message>) {
    let outer = CAPTURED.replace(Some(Vec::new()));
    // The prompt outlives a panic, and must go on hearing warnings.
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    let warnings = CAPTURED.replace(outer).unwrap_or_default();
    (outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)), warnings)
}

/// Inside `capture_warnings`, takes out the warnings so far.
pub(crate) fn take_warnings() -> Vec<Message> {
    CAPTURED.with_borrow_mut(|captured| captured.as_mut().map(std::mem::take).unwrap_or_default())
}

pub(crate) fn set_interrupted(interrupted: bool) {
    INTERRUPTED.store(interrupted, Ordering::Relaxed);
}

/// Fails once Ctrl-C has been pressed. Any loop that may run for a tenth of a second calls this.
#[inline]
pub(crate) fn check_interrupt() -> Result<()> {
    if INTERRUPTED.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
}

/// The results of parallel work, or the earliest one's error. Rayon's own `collect` gives whichever error comes up
/// first, so the message would depend on the threads.
pub(crate) fn in_order<T: Send>(work: impl rayon::iter::ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    work.collect::<Vec<_>>().into_iter().collect()
}

/// Sets what shows progress: given a label and a total, it returns the function to call with each step.
pub(crate) fn on_progress(handler: ProgressHandler) {
    if let Ok(mut slot) = ON_PROGRESS.write() {
        *slot = Some(handler);
    }
}

/// A job of known length. It ends when dropped.
pub(crate) struct Progress(Option<Box<dyn Fn(u64) + Send + Sync>>);

impl Progress {
    pub(crate) fn start(label: &str, total: usize) -> Self {
        Self(ON_PROGRESS.read().ok().and_then(|handler| handler.as_ref().map(|start| start(label, total as u64))))
    }

    pub(crate) fn advance(&self, steps: usize) {
        if let Some(advance) = &self.0 {
            advance(steps as u64);
        }
    }
}

/// Writes a file whole or not at all, creating its folder: the bytes go to a temporary file that is then renamed.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        if cfg!(windows) {
            windows::check_name(path)?;
        }
        // Writing through a link keeps the link.
        let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = std::fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return Err(std::io::Error::other("something other than a file has that name"));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file =
            tempfile::Builder::new().prefix(".fancast").make_in(folder, |name| std::fs::File::create_new(name))?;
        file.write_all(bytes)?;
        // Windows has only the read-only mark, which would leave the temporary file impossible to remove.
        if let Some(existing) = existing.filter(|_| !cfg!(windows)) {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file().sync_all()?;
        let mut temporary = file.into_temp_path();
        let rename = || std::fs::rename(&temporary, path);
        if cfg!(windows) { windows::once_free(rename) } else { rename() }?;
        temporary.disable_cleanup(true);
        Ok(())
    };
    write().map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))
}
