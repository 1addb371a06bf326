//! A limit on the size of a message, in front of the sockets.
//!
//! The ZeroMQ crate reserves whatever length a frame claims, before any signature is checked, and the process aborts if
//! it cannot. So the sockets are files in a private folder, and this passes on what arrives at the public ports.

use std::fs::Permissions;
use std::io::{Error, Result};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use jupyter_protocol::{ConnectionInfo, Transport};
use tempfile::TempDir;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader, copy};
use tokio::net::{TcpListener, TcpStream, UnixStream};

const MESSAGE_BYTES: u64 = 64 << 20;
/// What a frame counts for besides its body, so that empty ones are limited too.
const FRAME_BYTES: u64 = 64;
/// A socket's whole path may have 103 bytes.
const FOLDER_BYTES: usize = 70;

/// ZMTP 3: a greeting, and then frames that each have a byte of flags, a length of one byte or eight, and a body.
const GREETING_BYTES: u64 = 64;
const HAS_MORE: u8 = 1;
const IS_LONG: u8 = 2;
const IS_COMMAND: u8 = 4;

/// Listens at an address, and returns the one for the sockets to bind, with the folder that must outlive them.
pub(super) async fn open(public: &ConnectionInfo) -> Result<(ConnectionInfo, Option<TempDir>)> {
    if public.transport == Transport::IPC {
        return Ok((public.clone(), None));
    }
    let usual = Some(std::env::temp_dir()).filter(|path| path.to_str().is_some_and(|path| path.len() <= FOLDER_BYTES));
    let folder = tempfile::Builder::new()
        .prefix("fancast-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir_in(usual.unwrap_or_else(|| "/tmp".into()))?;
    let stem = format!("{}/port", folder.path().display());
    for port in [public.iopub_port, public.shell_port, public.control_port, public.stdin_port, public.hb_port] {
        let listener = TcpListener::bind((public.ip.as_str(), port)).await?;
        tokio::spawn(admit(listener, format!("{stem}-{port}").into()));
    }
    Ok((ConnectionInfo { transport: Transport::IPC, ip: stem, ..public.clone() }, Some(folder)))
}

async fn admit(listener: TcpListener, socket: PathBuf) {
    loop {
        match listener.accept().await {
            Ok((client, _)) => drop(tokio::spawn(relay(client, socket.clone()))),
            // Too many files are open, or the client has left already.
            Err(_) => tokio::time::sleep(std::time::Duration::from_millis(100)).await,
        }
    }
}

/// Ends, and so closes both connections, when either side leaves or a message is too large.
async fn relay(mut client: TcpStream, socket: PathBuf) -> Result<()> {
    client.set_nodelay(true)?;
    let mut kernel = UnixStream::connect(socket).await?;
    let ((from_client, mut to_client), (mut from_kernel, to_kernel)) = (client.split(), kernel.split());
    tokio::select! {
        ended = copy_frames(BufReader::new(from_client), to_kernel) => ended,
        ended = copy(&mut from_kernel, &mut to_client) => ended.map(drop),
    }
}

async fn copy_frames(mut from: impl AsyncRead + Unpin, mut to: impl AsyncWrite + Unpin) -> Result<()> {
    copy(&mut (&mut from).take(GREETING_BYTES), &mut to).await?;
    let mut message_bytes = 0u64;
    loop {
        let flags = from.read_u8().await?;
        let length = if flags & IS_LONG == 0 { from.read_u8().await?.into() } else { from.read_u64().await? };
        message_bytes = (message_bytes + FRAME_BYTES).saturating_add(length);
        if message_bytes > MESSAGE_BYTES {
            return Err(Error::other("the message is too large"));
        }
        if flags & (HAS_MORE | IS_COMMAND) == 0 {
            message_bytes = 0;
        }
        // Any length may be written in eight bytes.
        to.write_all(&[&[flags | IS_LONG][..], &length.to_be_bytes()].concat()).await?;
        copy(&mut (&mut from).take(length), &mut to).await?;
    }
}
