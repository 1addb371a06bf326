//! MATLAB code that is not run: what it may do to the model, and to the variables that are known.

use std::collections::HashSet;

use super::Reader;
use super::external::arguments;
use super::settings::{among, is_harmless};
use super::statement::{Statement, names, statements};
use crate::Result;
use crate::error::{bail, ensure};
use crate::model::dsge::macros;

/// Words that stand alone and set no variable.
const HARMLESS: &str = "axis beep box cla clc clear clearvars clf close collect_latex_files dbstop diary drawnow echo \
    figure format grid hold keyboard legend more pause return shg tic toc warning who whos catch otherwise ans";

/// Dynare's functions that hand its structures back with the same model in them.
const SOLVERS: &str = "check dynare_resolve evaluate_steady_state resol steady_ stoch_simul";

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

impl Statement<'_> {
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
        self.text.contains("set_param_value")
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
        let is_known = !matches!(self.matlab.get(called), Ok(None)) || self.file.declared.symbols.contains_key(called);
        match called {
            _ if is_known || called.is_empty() => return Ok(None),
            "load" => return Ok(Some(self.load(statement))),
            "cd" | "chdir" | "addpath" => self.move_search(statement),
            "run" | "source" => match arguments(call).as_deref() {
                Some([name]) if self.script(name, line, &mut HashSet::new())? => {}
                _ => bail!("the script that this runs is not found, and may change the model"),
            },
            "eval" | "evalc" | "evalin" | "assignin" | "feval" => {
                for word in names(call) {
                    self.script(word, line, &mut HashSet::new())?;
                }
                let is_computed = called != "feval" && !call.contains('\'');
                if call.contains('=') || called == "assignin" || call.contains("load") || is_computed {
                    self.matlab.forget_all(line);
                }
            }
            _ if self.script(called, line, &mut HashSet::new())? => {}
            // A lone word may be a script from another folder.
            _ if statement.text.trim() == called && !among(HARMLESS, called) => self.matlab.forget_all(line),
            _ => return Ok(None),
        }
        Ok(Some(false))
    }

    /// Refuses a script or function that changes the model, and forgets what it may set. False if there is none.
    fn script(&mut self, name: &str, line: usize, seen: &mut HashSet<String>) -> Result<bool> {
        let Some(text) = self.find(name, "m").and_then(|path| macros::read(&path).ok()) else { return Ok(false) };
        let is_function = statements(&text).next().is_some_and(|statement| statement.first == "function");
        for statement in statements(&text).filter(|statement| statement.first != "function") {
            ensure!(
                !statement.changes_model(),
                "{}.m changes the model and cannot be run; write its values as plain assignments",
                name.trim_end_matches(".m")
            );
            let reaches_all = if is_function { "assignin evalin" } else { "assignin evalin eval evalc load run" };
            if names(statement.text).any(|word| among(reaches_all, word)) {
                self.matlab.forget_all(line);
            }
            let set = match statement.first {
                "global" => names(statement.text).collect(),
                _ if is_function => Vec::new(),
                _ => statement.targets(),
            };
            set.into_iter().for_each(|name| self.matlab.set(name, None, line));
            for word in names(statement.text) {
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
