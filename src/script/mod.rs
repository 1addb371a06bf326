//! The Rhai engine and its bindings. Bindings convert and call; the statistics live in the folders above.

pub(crate) mod api;
mod arithmetic;
mod bindings;
mod bounded;
pub(crate) mod built_in;
pub(crate) mod callback;
pub(crate) mod catalogue;
pub(crate) mod code;
pub(crate) mod convert;
mod diagnostic;
mod fallback;
pub(crate) mod help;
mod host;
mod joint_density;
pub(crate) mod lexer;
mod library;
pub(crate) mod options;
pub(crate) mod output;
mod prepare;
pub(crate) mod screen;
mod session;
pub(crate) mod show;
mod sources;
mod transcript;
pub(crate) mod vector;

pub(crate) use host::{Host, Setup};
pub(crate) use session::Session;
pub(crate) use sources::Script;
