//! Warnings and progress bars, on the error stream.

use std::io::{IsTerminal, Write};
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use crate::runtime;
use crate::script::screen::send_warnings_to;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a line clear of any progress bar. There is nobody to tell if that fails.
pub(super) fn say(message: &str) {
    let _ = BARS.suspend(|| writeln!(std::io::stderr(), "{message}"));
}

pub(super) fn report_to_stderr(quiet: bool) {
    send_warnings_to(say);
    if !quiet && std::io::stderr().is_terminal() {
        runtime::on_progress(Box::new(progress));
    }
}

fn progress(label: &str, total: u64) -> Box<dyn Fn(u64) + Send + Sync> {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%, {eta} left")
        .map(|style| style.progress_chars("=> "));
    let bar = ProgressBar::hidden()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(label.to_owned())
        .with_finish(ProgressFinish::AndClear);
    bar.set_length(total);
    let shown = OnceLock::new();
    Box::new(move |steps| {
        bar.inc(steps);
        if bar.elapsed() > PATIENCE {
            shown.get_or_init(|| BARS.add(bar.clone()));
        }
    })
}
