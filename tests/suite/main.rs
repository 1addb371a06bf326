//! Tests through the `fancast` program and the public library, in one binary to save linking.

mod bayes;
mod cache;
mod charts;
mod command_line;
mod common;
mod dsge;
mod evaluation;
mod files;
mod forecast_command;
mod known_answers;
mod language;
mod manual;
mod messages;
mod names;
mod paper_models;
mod papers;
mod picture;
mod pooling;
mod prompt;
mod real_time;
mod regressions;
mod regressors;
mod report;
mod structure;
mod terminal;
