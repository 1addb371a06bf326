//! The five sockets, on a thread of their own. What must not wait for a cell is answered here.

use std::sync::mpsc::Sender;
use std::time::Duration;

use jupyter_protocol::{
    ConnectionInfo, InterruptReply, JupyterMessage, JupyterMessageContent as Content, ShutdownReply, Status,
};
use jupyter_zmq_client::{self as zmq, RouterRecvConnection, RouterSendConnection};
use tokio::sync::mpsc;
use zeromq::{RouterSocket, Socket, SocketRecv, SocketSend};

use super::connection::{Request, receive};
use super::outbox::{self, Outgoing};
use super::questions::kernel_info;
use crate::{Error, Result, runtime};

/// Time for the last messages to leave, and for an interrupted cell to stop.
const LINGER: Duration = Duration::from_millis(250);

/// Binds the sockets and starts serving them. Requests for the session go to `requests`.
pub(super) fn start(address: &ConnectionInfo, requests: Sender<Request>) -> Result<mpsc::Sender<Outgoing>> {
    let no_thread = |cause| Error::new(format!("cannot start the kernel's thread: {cause}"));
    let tasks = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(no_thread)?;
    let (outgoing, queue) = mpsc::channel(outbox::CAPACITY);
    let (shutdown, mut asked_to_stop) = mpsc::channel(1);
    let dispatcher = Dispatcher { outgoing: outgoing.clone(), shutdown, requests };
    let refused = |cause: &dyn std::fmt::Display| Error::new(format!("cannot listen at {}: {cause}", address.ip));
    #[cfg(unix)]
    let (address, folder) = tasks.block_on(super::gate::open(address)).map_err(|cause| refused(&cause))?;
    tasks.block_on(bind(address.clone(), dispatcher, queue)).map_err(|cause| refused(&cause))?;
    let serve = move || {
        tasks.block_on(async {
            tokio::select! { _ = asked_to_stop.recv() => (), () = orphaned() => () }
            runtime::set_interrupted(true);
            tokio::time::sleep(LINGER).await;
        });
        #[cfg(unix)]
        drop(folder);
        std::process::exit(0)
    };
    std::thread::Builder::new().spawn(serve).map_err(no_thread)?;
    Ok(outgoing)
}

async fn bind(address: ConnectionInfo, dispatcher: Dispatcher, queue: mpsc::Receiver<Outgoing>) -> zmq::Result<()> {
    // A message with no parent is given a fresh identifier. Front ends tell a restart by the change in it.
    let session = JupyterMessage::from(Status::starting()).header.session;
    let iopub = zmq::create_kernel_iopub_connection(&address, &session).await?;
    let (shell_out, shell_in) = zmq::create_kernel_shell_connection(&address, &session).await?.split();
    let (control_out, control_in) = zmq::create_kernel_control_connection(&address, &session).await?.split();
    let mut stdin = zmq::create_kernel_stdin_connection(&address, &session).await?;
    // The crate's own heartbeat says "pong", where the protocol asks for an echo.
    let mut heartbeat = RouterSocket::new();
    heartbeat.bind(&address.hb_url()).await?;

    let also_shell_out =
        RouterSendConnection { socket: shell_out.socket.clone(), mac: shell_out.mac.clone(), session_id: session };
    tokio::spawn(outbox::deliver(queue, iopub, shell_out));
    tokio::spawn(dispatcher.clone().serve(shell_in, also_shell_out, false));
    tokio::spawn(dispatcher.serve(control_in, control_out, true));
    // No script asks for input.
    tokio::spawn(async move { while stdin.socket.recv().await.is_ok() {} });
    tokio::spawn(async move {
        while let Ok(beat) = heartbeat.recv().await {
            let _ = heartbeat.send(beat).await;
        }
    });
    Ok(())
}

#[derive(Clone)]
struct Dispatcher {
    outgoing: mpsc::Sender<Outgoing>,
    shutdown: mpsc::Sender<()>,
    requests: Sender<Request>,
}

impl Dispatcher {
    /// A send fails only if the other side has gone, and then there is nobody to tell.
    async fn serve(self, mut incoming: RouterRecvConnection, mut replies: RouterSendConnection, is_control: bool) {
        while let Some(request) = receive(&mut incoming).await {
            let message = &request.message;
            let reply: Option<Content> = match &message.content {
                // Older front ends send this one to the shell.
                Content::ShutdownRequest(asked) => {
                    let _ = self.shutdown.try_send(());
                    Some(ShutdownReply { restart: asked.restart, ..ShutdownReply::default() }.into())
                }
                _ if !is_control => {
                    let _ = self.requests.send(request);
                    continue;
                }
                Content::InterruptRequest(_) => {
                    runtime::set_interrupted(true);
                    Some(InterruptReply::new().into())
                }
                Content::KernelInfoRequest(_) => Some(kernel_info().into()),
                _ => request.refusal(),
            };
            let _ = self.outgoing.send(Outgoing::Publish(Status::busy().as_child_of(message))).await;
            if let Some(reply) = reply {
                let _ = replies.send(JupyterMessage::new(reply, Some(message))).await;
            }
            let _ = self.outgoing.send(Outgoing::Publish(Status::idle().as_child_of(message))).await;
        }
    }
}

/// Ends once the Jupyter that started this process has died without a word. Only Unix tells.
async fn orphaned() {
    #[cfg(unix)]
    {
        use std::os::unix::process::parent_id;
        let parent = parent_id();
        if std::env::var("JPY_PARENT_PID").is_ok_and(|id| id == parent.to_string()) {
            while parent_id() == parent {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            return;
        }
    }
    std::future::pending().await
}
