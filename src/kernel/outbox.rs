//! What the session sends to the front end, in the order that it was sent.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use jupyter_protocol::{
    DisplayData, JupyterMessage, JupyterMessageContent as Content, Media, MediaType, StreamContent,
};
use jupyter_zmq_client::{KernelIoPubConnection, RouterSendConnection};
use serde_json::json;
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use crate::script::output::{Form, Notebook, Shown};
use crate::{Result, runtime};

/// Messages that may wait to be sent before the session has to wait too.
pub(super) const CAPACITY: usize = 256;
/// Lines printed within this time go as one message, since Jupyter drops messages that come too fast.
const GATHERING: Duration = Duration::from_millis(50);
/// Pixels of a chart's PNG to each of its SVG's.
const SHARPNESS: f32 = 1.5;

pub(super) enum Outgoing {
    /// For every front end.
    Publish(JupyterMessage),
    /// For the one that asked.
    Reply(JupyterMessage),
}

pub(super) struct Outbox {
    queue: mpsc::Sender<Outgoing>,
    /// The request that output belongs to. With none, output is dropped.
    cell: Mutex<Option<JupyterMessage>>,
}

impl Outbox {
    pub(super) fn new(queue: mpsc::Sender<Outgoing>) -> Self {
        Self { queue, cell: Mutex::default() }
    }

    pub(super) fn reply(&self, content: impl Into<Content>, request: &JupyterMessage) {
        let _ = self.queue.blocking_send(Outgoing::Reply(JupyterMessage::new(content, Some(request))));
    }

    pub(super) fn publish(&self, content: impl Into<Content>, request: &JupyterMessage) {
        let _ = self.queue.blocking_send(Outgoing::Publish(JupyterMessage::new(content, Some(request))));
    }

    pub(super) fn set_cell(&self, request: Option<&JupyterMessage>) {
        *self.cell.lock().unwrap_or_else(PoisonError::into_inner) = request.cloned();
    }

    /// Adds to the output of the cell that is running.
    pub(super) fn output(&self, content: impl Into<Content>) {
        if let Some(request) = &*self.cell.lock().unwrap_or_else(PoisonError::into_inner) {
            self.publish(content, request);
        }
    }
}

impl Notebook for Outbox {
    fn print(&self, text: &str) {
        self.output(StreamContent::stdout(&format!("{text}\n")));
    }

    fn remark(&self, text: &str) {
        self.output(StreamContent::stderr(&format!("{text}\n")));
    }

    fn show(&self, shown: &Shown) -> Result<()> {
        display(shown).map(|display| self.output(display))
    }
}

/// A value in each of its forms, for the front end to choose from.
pub(super) fn display(shown: &Shown) -> Result<DisplayData> {
    let mut display = DisplayData::new(Media::from(MediaType::Plain(shown.text.clone())));
    match &shown.form {
        Form::Text => (),
        Form::Html(html) => display.data.content.push(MediaType::Html(html.clone())),
        Form::Chart(chart) => {
            // Jupyter hides the SVG of a notebook from someone else. A missing font does not affect the SVG.
            let (png, width) = runtime::capture_warnings(|| chart.scaled_png(SHARPNESS)).0?;
            let png = MediaType::Png(data_encoding::BASE64.encode(&png));
            display.metadata.insert(png.mime_type().to_owned(), json!({ "width": width.round() as u32 }));
            display.data.content.extend([MediaType::Svg(chart.svg()?), png]);
        }
    }
    Ok(display)
}

/// Sends what is queued. A send fails only if the front end has gone.
pub(super) async fn deliver(
    mut queue: mpsc::Receiver<Outgoing>,
    mut iopub: KernelIoPubConnection,
    mut shell: RouterSendConnection,
) {
    let mut next = queue.recv().await;
    while let Some(outgoing) = next.take() {
        let _ = match outgoing {
            Outgoing::Reply(message) => shell.send(message).await,
            Outgoing::Publish(mut message) => {
                if let Content::StreamContent(stream) = &mut message.content {
                    next = gather(stream, &mut queue).await;
                }
                iopub.send(message.with_zmq_identities(Vec::new())).await
            }
        };
        if next.is_none() {
            next = queue.recv().await;
        }
    }
}

/// Adds the text that soon follows on the same stream, and returns any other message that ends the wait. Two cells'
/// text is never joined, since a status lies between.
async fn gather(stream: &mut StreamContent, queue: &mut mpsc::Receiver<Outgoing>) -> Option<Outgoing> {
    let (deadline, name) = (Instant::now() + GATHERING, std::mem::discriminant(&stream.name));
    while Instant::now() < deadline {
        match timeout_at(deadline, queue.recv()).await.ok()?? {
            Outgoing::Publish(JupyterMessage { content: Content::StreamContent(more), .. })
                if std::mem::discriminant(&more.name) == name =>
            {
                stream.text += &more.text;
            }
            other => return Some(other),
        }
    }
    None
}
