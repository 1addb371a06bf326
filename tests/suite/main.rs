//! Tests through the `fancast` program and the public library, in one binary to save linking.

mod common;
mod evaluation;
mod known_answers;
mod papers;
