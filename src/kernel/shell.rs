//! Requests that need the session, served one at a time.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use jupyter_protocol::{
    CommClose, CommInfoReply, ErrorOutput, ExecuteInput, ExecuteReply, ExecuteRequest, ExecuteResult, ExecutionCount,
    HistoryReply, JupyterMessage, JupyterMessageContent as Content, Payload, ReplyError, ReplyStatus, Status,
    UnknownMessage,
};
use serde_json::json;

use super::connection::Request;
use super::outbox::{Outbox, display};
use super::{cell, questions};
use crate::repl::{Outcome, perform};
use crate::script::api::without_panic;
use crate::script::output::Notebook;
use crate::script::screen::send_warnings_to;
use crate::script::{Script, Session, show};
use crate::{Error, Result, runtime};

/// After an error, cells that "Run all" has sent may still be on their way. This long a silence is taken for their end.
const SILENCE: Duration = Duration::from_millis(100);

pub(super) struct Shell {
    session: Session,
    outbox: Arc<Outbox>,
    inbox: Receiver<Request>,
    /// Requests that were waiting when a cell failed.
    behind_failure: VecDeque<Request>,
    count: ExecutionCount,
}

impl Shell {
    pub(super) fn new(session: Session, outbox: Arc<Outbox>, inbox: Receiver<Request>) -> Self {
        Self { session, outbox, inbox, behind_failure: VecDeque::new(), count: ExecutionCount::new(0) }
    }

    pub(super) fn serve(mut self) {
        loop {
            let is_aborted = !self.behind_failure.is_empty();
            let Some(request) = self.behind_failure.pop_front().or_else(|| self.inbox.recv().ok()) else { return };
            // An interruption that came while nothing ran is not meant for this request.
            runtime::set_interrupted(false);
            self.outbox.publish(Status::busy(), &request.message);
            if let Some(reply) = self.answer(&request, is_aborted) {
                self.outbox.reply(reply, &request.message);
            }
            self.outbox.publish(Status::idle(), &request.message);
        }
    }

    fn answer(&mut self, request: &Request, is_aborted: bool) -> Option<Content> {
        let session = &self.session;
        Some(match &request.message.content {
            // With a count, as `ExecuteReply` always has, the cell would look as if it had run.
            Content::ExecuteRequest(_) if is_aborted => {
                UnknownMessage { msg_type: "execute_reply".to_owned(), content: json!({ "status": "aborted" }) }.into()
            }
            Content::ExecuteRequest(cell) => self.execute(cell, &request.message).into(),
            Content::CompleteRequest(asked) => {
                without_panic(|| Ok(questions::complete(asked, session))).unwrap_or_default().into()
            }
            Content::InspectRequest(asked) => {
                without_panic(|| questions::inspect(asked, session)).unwrap_or_default().into()
            }
            Content::IsCompleteRequest(asked) => questions::is_complete(&asked.code).into(),
            Content::KernelInfoRequest(_) => questions::kernel_info().into(),
            Content::CommInfoRequest(_) => CommInfoReply::default().into(),
            Content::HistoryRequest(_) => HistoryReply::default().into(),
            Content::CommOpen(comm) => {
                let closed = CommClose { comm_id: comm.comm_id.clone(), data: Default::default() };
                self.outbox.publish(closed, &request.message);
                return None;
            }
            _ => request.refusal()?,
        })
    }

    fn reply(&self, status: ReplyStatus) -> ExecuteReply {
        ExecuteReply {
            status,
            execution_count: self.count,
            user_expressions: Some(HashMap::new()),
            ..Default::default()
        }
    }

    fn execute(&mut self, cell: &ExecuteRequest, request: &JupyterMessage) -> ExecuteReply {
        if cell.store_history && !cell.silent {
            self.count.increment();
        }
        self.outbox.set_cell(Some(request).filter(|_| !cell.silent));
        self.outbox.output(ExecuteInput { code: cell.code.clone(), execution_count: self.count });
        // Afresh, so that a cell repeats a warning that the last one gave.
        let outbox = self.outbox.clone();
        send_warnings_to(move |warning| outbox.remark(warning));

        let reply = match without_panic(|| self.run(&cell.code)) {
            Ok(payload) => ExecuteReply { payload: Vec::from_iter(payload), ..self.reply(ReplyStatus::Ok) },
            Err(error) => {
                // Before the front end hears of the error, so that nothing that it sends in answer is aborted.
                while let Some(waiting) = (cell.stop_on_error && !cell.silent).then(|| self.next_waiting()).flatten() {
                    self.behind_failure.push_back(waiting);
                }
                let error = self.describe(&error);
                let ReplyError { ename, evalue, traceback } = error.clone();
                self.outbox.output(ErrorOutput { ename, evalue, traceback });
                ExecuteReply { error: Some(Box::new(error)), ..self.reply(ReplyStatus::Error) }
            }
        };
        self.outbox.set_cell(None);
        reply
    }

    fn next_waiting(&self) -> Option<Request> {
        self.inbox.recv_timeout(SILENCE).ok()
    }

    /// Runs a cell's entries up to the first that fails. The last one's value is the cell's result. A cell that is a
    /// whole script is one entry.
    fn run(&mut self, code: &str) -> Result<Option<Payload>> {
        let whole = Script::new(format!("cell {}", self.count), code);
        let entries = if self.session.parses(&whole) { vec![whole] } else { cell::entries(&whole.name, code) };
        for (position, entry) in entries.iter().enumerate() {
            match perform(&mut self.session, entry)? {
                Outcome::Nothing => (),
                Outcome::Show(value) => {
                    let shown = display(&show::in_notebook(value, &self.session.host)?)?;
                    if position + 1 < entries.len() {
                        self.outbox.output(shown);
                    } else {
                        let (metadata, transient) = (shown.metadata, Some(Default::default()));
                        let result = ExecuteResult::new(self.count, shown.data);
                        self.outbox.output(ExecuteResult { metadata, transient, ..result });
                    }
                }
                // A console leaves on this payload. A notebook would only restart a kernel that had ended itself.
                Outcome::Quit => {
                    self.outbox.print("In a notebook, end the kernel from the Kernel menu.");
                    return Ok(Some(Payload::AskExit { keepkernel: false }));
                }
            }
        }
        Ok(None)
    }

    fn describe(&self, error: &Error) -> ReplyError {
        let (name, text) = if error.is_interrupted() {
            ("interrupted", crate::repl::INTERRUPTION.to_owned())
        } else {
            ("error", self.session.render(error))
        };
        let traceback = text.lines().map(str::to_owned).collect();
        ReplyError { ename: name.to_owned(), evalue: error.to_string(), traceback }
    }
}
