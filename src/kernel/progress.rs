//! Progress on a long job, as a line of output that is updated and then removed.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use jupyter_protocol::{DisplayData, Media, MediaType, Transient, UpdateDisplayData};

use super::outbox::Outbox;
use crate::runtime::ProgressHandler;

/// The time before the line first appears, and between its updates.
const PATIENCE: Duration = Duration::from_secs(1);

struct Line {
    outbox: Arc<Outbox>,
    id: String,
    label: String,
    total: u64,
    done: u64,
    updated: Instant,
    is_shown: bool,
}

pub(super) fn shown_in(outbox: Arc<Outbox>) -> ProgressHandler {
    let jobs = AtomicU64::new(0);
    Box::new(move |label, total| {
        let line = Mutex::new(Line {
            outbox: outbox.clone(),
            id: format!("progress-{}-{}", std::process::id(), jobs.fetch_add(1, Ordering::Relaxed)),
            label: label.to_owned(),
            total,
            done: 0,
            updated: Instant::now(),
            is_shown: false,
        });
        Box::new(move |steps| line.lock().unwrap_or_else(PoisonError::into_inner).advance(steps))
    })
}

impl Line {
    fn advance(&mut self, steps: u64) {
        self.done += steps;
        if self.updated.elapsed() < PATIENCE {
            return;
        }
        let percent = (100 * self.done / self.total.max(1)).min(100);
        let data = Media::from(MediaType::Plain(format!("{}: {percent}%", self.label)));
        if self.is_shown {
            self.outbox.output(UpdateDisplayData::new(data, &self.id));
        } else {
            let transient = Some(Transient { display_id: Some(self.id.clone()) });
            self.outbox.output(DisplayData { transient, ..DisplayData::new(data) });
        }
        (self.updated, self.is_shown) = (Instant::now(), true);
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        if self.is_shown {
            // An output cannot be taken back, and nbconvert warns of one that has no form at all.
            let nothing = vec![MediaType::Plain(String::new()), MediaType::Html(String::new())];
            self.outbox.output(UpdateDisplayData::new(nothing.into(), &self.id));
        }
    }
}
