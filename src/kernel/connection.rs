//! The connection file, and reading only the messages that are signed with its key.

use std::path::Path;

use jupyter_protocol::{ConnectionInfo, Header, JupyterMessage, JupyterMessageContent, UnknownMessage};
use jupyter_zmq_client::{RawMessage, RouterRecvConnection, RuntimeError};
use serde_json::json;
use zeromq::SocketRecv;

use crate::error::ensure;
use crate::{Error, Result};

/// The protocol crate would take any scheme for this one, and would check nothing if the key were empty.
const SCHEME: &str = "hmac-sha256";

pub(super) fn read(path: &Path) -> Result<ConnectionInfo> {
    let name = path.display();
    let bytes = std::fs::read(path).map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
    let address: ConnectionInfo = serde_json::from_slice(&bytes)
        .map_err(|cause| Error::new(format!("{name} is not a Jupyter connection file: {cause}")))?;
    let scheme = &address.signature_scheme;
    ensure!(scheme == SCHEME, "{name} asks for the signature scheme `{scheme}`, but fancast has only {SCHEME}");
    ensure!(!address.key.is_empty(), "{name} has an empty key, so anyone who can reach its ports could run code");
    Ok(address)
}

/// A signed message.
pub(super) struct Request {
    pub(super) message: JupyterMessage,
    /// Why its content could not be read. It can still be answered.
    pub(super) fault: Option<String>,
}

/// The next message that is signed and has a header. Others are dropped, with a line in Jupyter's log.
pub(super) async fn receive(connection: &mut RouterRecvConnection) -> Option<Request> {
    loop {
        let frames = connection.socket.recv().await.ok()?;
        match RawMessage::from_multipart(frames, &connection.mac).and_then(parse) {
            Ok(request) => return Some(request),
            Err(RuntimeError::VerifyError(_) | RuntimeError::DecodeError(_)) => log("its signature is wrong"),
            Err(cause) => log(&format!("it is malformed ({cause})")),
        }
    }
}

fn log(reason: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "fancast: ignored a message because {reason}");
}

/// The signature's check has made sure of four parts: header, parent, metadata and content.
fn parse(raw: RawMessage) -> jupyter_zmq_client::Result<Request> {
    let header: Header = serde_json::from_slice(&raw.jparts[0])?;
    let content = serde_json::from_slice(&raw.jparts[3])
        .and_then(|content| JupyterMessageContent::from_type_and_content(&header.msg_type, content));
    let fault = content.as_ref().err().map(|cause| format!("cannot read this {}: {cause}", header.msg_type));
    let unread = || UnknownMessage { msg_type: header.msg_type.clone(), content: json!({}) }.into();
    let message = JupyterMessage::new(content.unwrap_or_else(|_| unread()), None);
    Ok(Request { message: JupyterMessage { header, zmq_identities: raw.zmq_identities, ..message }, fault })
}

impl Request {
    /// The error that answers a request which the kernel cannot serve. Other messages need no answer.
    pub(super) fn refusal(&self) -> Option<JupyterMessageContent> {
        let kind = &self.message.header.msg_type;
        let reason = self.fault.clone().unwrap_or_else(|| format!("fancast does not answer a {kind}"));
        let content = json!({ "status": "error", "ename": "error", "evalue": reason, "traceback": [reason] });
        Some(UnknownMessage { msg_type: format!("{}_reply", kind.strip_suffix("_request")?), content }.into())
    }
}
