//! Tests through the `fancast` program and the public library, in one binary to save linking.

mod common;
mod known_answers;
