//! Other files that a model file draws on: `.mat` files, scripts, saved values and a mode file.

use std::collections::HashSet;
use std::path::PathBuf;

use super::statement::{Statement, names};
use super::{Reader, Symbol};
use crate::Result;
use crate::data::{Variable, read_mat};
use crate::error::{Context, bail, ensure};
use crate::model::dsge::calibration::{Noise, Quantity};
use crate::model::dsge::macros;
use crate::model::dsge::scanner::Token;

/// Words that stand alone and set no variable.
const HARMLESS: &str = "axis beep box cla clc clear clearvars clf close collect_latex_files dbstop diary drawnow echo \
    figure format grid hold keyboard legend more pause return shg tic toc warning who whos catch otherwise ans";

/// Scripts looked through for one statement.
const SCRIPTS: usize = 200;

/// The words after a command's name, as in `load file x` or `load('file', 'x')`. None if one is computed.
fn arguments(text: &str) -> Option<Vec<&str>> {
    let rest = text.trim_start_matches(char::is_alphabetic).trim();
    let Some(inside) = rest.strip_prefix('(') else {
        return Some(rest.split_whitespace().map(|word| word.trim_matches(['\'', '"'])).collect());
    };
    let unquoted = |word| str::strip_prefix(str::trim(word), ['\'', '"'])?.strip_suffix(['\'', '"']);
    inside.strip_suffix(')')?.split(',').map(unquoted).collect()
}

impl<'a> Reader<'a> {
    /// A file beside the model, with this ending if the name has none.
    fn beside(&self, name: &str, ending: &str) -> PathBuf {
        let path = self.path.parent().unwrap_or(self.path).join(name);
        if path.extension().is_some() { path } else { path.with_extension(ending) }
    }

    /// Deals with a statement that loads values or runs other code. Returns whether it is followed; none if it does
    /// neither.
    pub(super) fn external(&mut self, statement: &Statement<'a>) -> Result<Option<bool>> {
        let (call, line) = (statement.right(), statement.line);
        let called = names(call).next().filter(|name| call.starts_with(name)).unwrap_or_default();
        let is_known = !matches!(self.matlab.get(called), Ok(None)) || self.file.declared.symbols.contains_key(called);
        match called {
            _ if is_known || called.is_empty() => return Ok(None),
            "load" => return Ok(Some(self.load(statement))),
            "run" | "source" => match arguments(call).as_deref() {
                Some([name]) if self.script(name, line, &mut HashSet::new())? => {}
                _ => bail!("the script that this runs is not found, and may change the model"),
            },
            "eval" | "evalc" | "evalin" | "assignin"
                if call.contains('=') || called == "assignin" || call.contains("load") =>
            {
                self.matlab.forget_all(line)
            }
            _ if self.script(called, line, &mut HashSet::new())? => {}
            // A lone word may be a script from another folder.
            _ if statement.text.trim() == called && !HARMLESS.split(' ').any(|word| word == called) => {
                self.matlab.forget_all(line)
            }
            _ => return Ok(None),
        }
        Ok(Some(false))
    }

    /// Refuses a script or function that changes the model, and forgets what a script may set. False if there is none.
    fn script(&mut self, name: &str, line: usize, seen: &mut HashSet<String>) -> Result<bool> {
        let Ok(text) = macros::read(&self.beside(name, "m")) else { return Ok(false) };
        let code: Vec<&str> =
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('%')).collect();
        let statements =
            || code.iter().flat_map(|line| line.split(';')).map(|text| Statement::at(text.trim(), 0, line));
        let is_change = |statement: Statement| match statement.first {
            "options_" => names(statement.left()).nth(1).is_some_and(|name| !super::settings::is_harmless(name)),
            _ => statement.left().starts_with("M_.") || statement.text.contains("set_param_value"),
        };
        ensure!(
            !statements().any(is_change),
            "{}.m changes the model and cannot be run; write its values as plain assignments",
            name.trim_end_matches(".m")
        );
        if code.first().is_none_or(|first| !first.starts_with("function")) {
            for part in code.iter().flat_map(|line| line.split(';')) {
                let left = part.rsplit_once('=').map_or("", |sides| sides.0);
                names(left).for_each(|name| self.matlab.set(name, None, line));
                if names(part).any(|word| matches!(word, "load" | "eval" | "run")) {
                    self.matlab.forget_all(line);
                }
            }
        }
        for word in code.iter().flat_map(|line| names(line)) {
            if !seen.contains(word) && self.beside(word, "m").is_file() {
                ensure!(seen.len() < SCRIPTS, "this runs more than {SCRIPTS} MATLAB files");
                seen.insert(word.to_owned());
                self.script(word, line, seen)?;
            }
        }
        Ok(true)
    }

    /// `load file`, perhaps with the names wanted, or `name = load(file)`. Returns whether it is followed.
    fn load(&mut self, statement: &Statement) -> bool {
        let mut words = arguments(statement.right()).unwrap_or_default();
        words.retain(|word| !word.starts_with('-'));
        let path = words.first().map(|name| self.beside(name, "mat")).filter(|_| !words.concat().contains('*'));
        let holder = statement.left().trim();
        let Some(variables) = path.and_then(|path| read_mat(&path).ok()) else {
            match (holder, &words[..]) {
                ("", [_, wanted @ ..]) if !wanted.is_empty() && !wanted.concat().contains('*') => {
                    wanted.iter().for_each(|name| self.matlab.set(name, None, statement.line))
                }
                ("", _) => self.matlab.forget_all(statement.line),
                _ => {}
            }
            return false;
        };
        let stem = |name: &str| name.split('.').next().unwrap_or_default().to_owned();
        let variables: Vec<_> =
            variables.into_iter().filter(|it| words.len() == 1 || words[1..].contains(&&*stem(&it.0))).collect();
        let holders =
            if holder.is_empty() { variables.iter().map(|it| stem(&it.0)).collect() } else { vec![holder.to_owned()] };
        holders.iter().for_each(|name| self.matlab.set(name, None, statement.line));
        if holders.iter().any(|name| matches!(&**name, "M_" | "options_" | "estim_params_")) {
            let error = crate::Error::new("this loads Dynare's own structures, which changes the model");
            self.loaded_model.get_or_insert(error.context(self.source.place(statement.start)));
        }
        for (name, variable) in variables {
            let value = if let Variable::Numbers(array) = variable { Some(array) } else { None };
            self.matlab.set(&if holder.is_empty() { name } else { format!("{holder}.{name}") }, value, statement.line);
        }
        self.reads_files = true;
        true
    }

    /// `load_params_and_steady_state(file)`, whose file has a name and a value on each line.
    pub(super) fn saved_values(&mut self) -> Result<()> {
        self.matlab.ensure_unconditional("load_params_and_steady_state")?;
        self.scanner.expect("(")?;
        let (Token::Text(name) | Token::Name(name)) = self.scanner.advance() else { bail!("expected a file's name") };
        let text = macros::read(&self.beside(name, ""))?;
        let words: Vec<&str> = text.split_whitespace().collect();
        for pair in words.chunks(2) {
            let Some(value) = pair.get(1).and_then(|word| word.parse::<f64>().ok()) else {
                bail!("{name} has no number for `{}`", pair[0].escape_debug())
            };
            let declared = &mut self.file.declared;
            match declared.symbols.get(pair[0]).copied() {
                Some(Symbol::Parameter(i)) => declared.calibration.parameters[i] = value,
                Some(symbol) => self.set_initial(symbol, value),
                None => self.note(format!("{name} has values for names that the model does not declare")),
            }
        }
        self.reads_files = true;
        self.scanner.expect(")")?;
        self.scanner.expect(";")
    }

    /// A value for each estimated parameter, from the file that the option `mode_file` names; none if there is no file.
    pub(super) fn mode_values(&self, name: &str) -> Result<Option<Vec<f64>>> {
        let (path, declared) = (self.beside(name, "mat"), &self.file.declared);
        if !path.is_file() {
            return Ok(None);
        }
        let variables = read_mat(&path).context(|| path.display())?;
        let get = |name: &str| variables.iter().find(|variable| variable.0 == name).map(|variable| &variable.1);
        let Some(Variable::Numbers(mode)) = get("xparam1") else { bail!("{} has no `xparam1`", path.display()) };
        let entries = &declared.estimated;
        if let Some(Variable::Texts(saved)) = get("parameter_names") {
            let bare = |name: &str| name.replace("stderr ", "").replace("corr ", "").replace([' ', ','], "");
            let value =
                |name: &str| mode.values.get(saved.iter().position(|other| bare(other) == bare(name))?).copied();
            // As in Dynare, a parameter that the file lacks keeps its start.
            return Ok(Some(entries.iter().map(|entry| value(&entry.name).unwrap_or(f64::NAN)).collect()));
        }
        let (count, wanted) = (mode.values.len(), entries.len());
        ensure!(count == wanted, "{} has {count} values for {wanted} estimated parameters", path.display());
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&i| match entries[i].quantity {
            Quantity::Deviation(Noise::Shock(_)) => 0,
            Quantity::Deviation(Noise::Error(_)) => 1,
            Quantity::Correlation(Noise::Shock(_), _) => 2,
            Quantity::Correlation(Noise::Error(_), _) => 3,
            Quantity::Parameter(_) => 4,
        });
        let mut values = vec![f64::NAN; count];
        order.into_iter().zip(&mode.values).for_each(|(i, value)| values[i] = *value);
        Ok(Some(values))
    }
}
