//! MATLAB code that is not run: what it may do to the model, and to the variables that are known.

use std::collections::HashSet;

use super::Reader;
use super::external::arguments;
use super::settings::{among, is_harmless};
use super::statement::{Statement, names, statements, unquoted_names};
use crate::Result;
use crate::error::{bail, ensure};
use crate::model::dsge::macros;

/// Words that stand alone and set no variable.
const HARMLESS: &str = "axis beep box cla clc clear clearvars clf close collect_latex_files dbstop diary drawnow echo \
    figure format grid hold keyboard legend more pause return shg tic toc warning who whos catch otherwise ans";

/// Dynare's functions that hand its structures back with the same model in them.
const SOLVERS: &str = "check dynare_resolve evaluate_steady_state resol steady_ stoch_simul";

/// What may set any variable.
const SETS_ANY: &str = "assignin eval evalc evalin load run";

/// Scripts looked through for one statement.
const SCRIPTS: usize = 200;

/// What follows the fields and indices that a text starts with.
fn after_indices(text: &str) -> &str {
    let mut depth = 0usize;
    text.trim_start_matches(|c: char| {
        let is_inside = depth > 0;
        depth = (depth + usize::from("({".contains(c))).saturating_sub(usize::from(")}".contains(c)));
        is_inside || c.is_ascii_alphanumeric() || "._({ ".contains(c)
    })
}

impl<'a> Statement<'a> {
    /// The words that may name something that it runs. Those in quotes count if it can run text.
    fn words(&self) -> Vec<&'a str> {
        let words = unquoted_names(self.text);
        let runs_text = words.iter().any(|word| among("eval evalc evalin feval run source", word));
        if runs_text { names(self.text).collect() } else { words }
    }

    /// Whether it sets a parameter, or writes to a part of Dynare's structures that bears on the results.
    pub(super) fn changes_model(&self) -> bool {
        let is_eval = self.first.starts_with("eval") || self.first == "assignin";
        let is_list = self.text.starts_with('[') && !names(self.right()).take(1).any(|name| among(SOLVERS, name));
        // A condition may have a statement behind it on its line.
        let reach = if is_eval || self.opens_block() { self.text.len() } else { self.left().len() };
        let writes = |(at, structure): (usize, &str)| {
            let (before, rest) = (&self.text[..at], &self.text[at + structure.len()..]);
            let goes_on = |c: char| c.is_ascii_alphanumeric() || c == '_';
            if before.ends_with(goes_on) || before.ends_with('.') || rest.starts_with(goes_on) {
                return false;
            }
            let field = rest.strip_prefix('.').and_then(|rest| rest.split(|c| !goes_on(c)).next()).unwrap_or_default();
            let matters = match structure {
                "M_" => !field.contains("name"),
                "oo_" => field.ends_with("steady_state"),
                "options_" => !is_harmless(field),
                _ => true,
            };
            let next = after_indices(rest);
            let is_target = next.starts_with('=') && !next.starts_with("==");
            matters && (is_target || is_list || (is_eval && before.ends_with('\'') && field.is_empty()))
        };
        let structures = ["M_", "oo_", "options_", "estim_params_", "bayestopt_"];
        self.words().contains(&"set_param_value")
            || structures.iter().flat_map(|name| self.text[..reach].match_indices(name)).take(100).any(writes)
    }

    pub(super) fn ensure_model_unchanged(&self) -> Result<()> {
        ensure!(
            !self.changes_model(),
            "this MATLAB statement changes the model and cannot be run; write it as a plain assignment"
        );
        Ok(())
    }
}

impl<'a> Reader<'a> {
    /// Deals with a statement that loads values or runs other code. Returns whether it is followed; none if it does
    /// neither.
    pub(super) fn external(&mut self, statement: &Statement<'a>) -> Result<Option<bool>> {
        let (call, line) = (statement.right(), statement.line);
        let called = names(call).next().filter(|name| call.starts_with(name)).unwrap_or_default();
        let is_followed = match called {
            _ if self.is_known(called) => None,
            "load" => return Ok(Some(self.load(statement))),
            "cd" | "chdir" | "addpath" => {
                self.move_search(statement);
                Some(false)
            }
            "run" | "source" => match arguments(call).as_deref() {
                Some([name]) if self.script(name, line, &mut HashSet::new())? => return Ok(Some(false)),
                _ => bail!("the script that this runs is not found, and may change the model"),
            },
            "eval" | "evalc" | "evalin" | "assignin" => {
                if call.contains('=') || called == "assignin" || call.contains("load") || !call.contains('\'') {
                    self.matlab.forget_all(line);
                }
                Some(false)
            }
            // A lone word may be a script from another folder.
            _ if statement.text.trim() == called && !among(HARMLESS, called) && self.find(called, "m").is_none() => {
                self.matlab.forget_all(line);
                Some(false)
            }
            _ => None,
        };
        Ok(if self.scripts_in(statement)? { Some(false) } else { is_followed })
    }

    /// The line that opens a block which may or may not run. A statement may stand behind its condition.
    pub(super) fn doubtful_opening(&mut self, statement: &Statement) -> Result<()> {
        statement.ensure_model_unchanged()?;
        if unquoted_names(statement.text).iter().any(|word| among(SETS_ANY, word)) {
            self.matlab.forget_all(statement.line);
        }
        self.scripts_in(statement).map(drop)
    }

    fn is_known(&self, name: &str) -> bool {
        !matches!(self.matlab.get(name), Ok(None)) || self.file.declared.symbols.contains_key(name)
    }

    /// Looks through the scripts and functions that a statement names. Returns whether there are any.
    fn scripts_in(&mut self, statement: &Statement) -> Result<bool> {
        let (mut words, mut is_found) = (statement.words(), false);
        // In `save name` the words are text, and in `name = 1` the first is a new variable.
        let is_command = statement.equals.is_none() && !statement.opens_block() && !statement.text.contains('(');
        words.truncate(if is_command { 1 } else { usize::MAX });
        let targets = if statement.opens_block() { Vec::new() } else { statement.targets() };
        words.retain(|word| !self.is_known(word) && !targets.contains(word));
        words.sort_unstable();
        words.dedup();
        for word in words {
            is_found |= self.script(word, statement.line, &mut HashSet::new())?;
        }
        Ok(is_found)
    }

    /// Refuses a script or function that changes the model, and forgets what it may set. False if there is none.
    fn script(&mut self, name: &str, line: usize, seen: &mut HashSet<String>) -> Result<bool> {
        let Some(text) = self.find(name, "m").and_then(|path| macros::read(&path).ok()) else { return Ok(false) };
        let is_function = statements(&text).next().is_some_and(|statement| statement.first == "function");
        let has_copies = is_function && !names(&text).any(|word| among("assignin evalin global", word));
        for statement in statements(&text).filter(|statement| statement.first != "function") {
            let words = statement.words();
            ensure!(
                !if has_copies { words.contains(&"set_param_value") } else { statement.changes_model() },
                "{}.m changes the model and cannot be run; write its values as plain assignments",
                name.trim_end_matches(".m")
            );
            let reaches_all = if is_function { "assignin evalin" } else { SETS_ANY };
            if words.iter().any(|word| among(reaches_all, word)) {
                self.matlab.forget_all(line);
            }
            let set = match statement.first {
                "global" => names(statement.text).collect(),
                _ if is_function => Vec::new(),
                _ => statement.targets(),
            };
            set.into_iter().for_each(|name| self.matlab.set(name, None, line));
            for word in words {
                if !seen.contains(word) && self.find(word, "m").is_some() {
                    ensure!(seen.len() < SCRIPTS, "this runs more than {SCRIPTS} MATLAB files");
                    seen.insert(word.to_owned());
                    self.script(word, line, seen)?;
                }
            }
        }
        Ok(true)
    }
}
