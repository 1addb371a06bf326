//! Other files that a model file takes values from: `.mat` and text files, saved values and a mode file.

use std::path::PathBuf;

use super::statement::Statement;
use super::{Reader, Symbol};
use crate::Result;
use crate::data::{Variable, literal, read_mat};
use crate::error::{Context, bail, ensure};
use crate::model::dsge::calibration::{Noise, Quantity};
use crate::model::dsge::macros;
use crate::model::dsge::scanner::Token;

/// Folders that `addpath` may add.
const FOLDERS: usize = 100;

/// The words after a command's name, as in `load file x` or `load('file', 'x')`. None if one is computed.
pub(super) fn arguments(text: &str) -> Option<Vec<&str>> {
    let rest = text.trim_start_matches(char::is_alphabetic).trim();
    let Some(inside) = rest.strip_prefix('(') else {
        return Some(rest.split_whitespace().map(|word| word.trim_matches(['\'', '"'])).collect());
    };
    let unquoted = |word| str::strip_prefix(str::trim(word), ['\'', '"'])?.strip_suffix(['\'', '"']);
    inside.strip_suffix(')')?.split(',').map(unquoted).collect()
}

/// The variables in a `.mat` file; or the numbers in a text file, under its name.
fn variables(path: &std::path::Path) -> Option<Vec<(String, Variable)>> {
    read_mat(path).ok().or_else(|| {
        let numbers = literal(&format!("[{}\n]", macros::read(path).ok()?), |word| word.parse().ok())?;
        Some(vec![(path.file_stem()?.to_str()?.to_owned(), Variable::Numbers(numbers))])
    })
}

impl Reader<'_> {
    /// A file where MATLAB would find it, with this ending if the name has none. Outside a known folder there is none.
    pub(super) fn find(&self, name: &str, ending: &str) -> Option<PathBuf> {
        let paths = [self.folder.as_ref()?].into_iter().chain(&self.added_folders).map(|folder| folder.join(name));
        let with_ending = |path: PathBuf| if path.extension().is_some() { path } else { path.with_extension(ending) };
        paths.map(with_ending).find(|path| path.is_file())
    }

    /// `cd` or `addpath`.
    pub(super) fn move_search(&mut self, statement: &Statement) {
        let (call, here) = (statement.right(), self.folder.clone());
        if call.starts_with("addpath") {
            let Some(here) = here else { return };
            // A computed name, as in `genpath(pwd)`, may be that of any folder in this one.
            let below = || {
                let entries = std::fs::read_dir(here.join(".")).into_iter().flatten().flatten();
                let mut folders: Vec<PathBuf> = entries.map(|it| it.path()).filter(|path| path.is_dir()).collect();
                folders.sort();
                let quoted = call.split('\'').skip(1).step_by(2).map(|word| here.join(word.trim_start_matches('/')));
                quoted.chain(folders).collect()
            };
            let named = |words: Vec<&str>| words.iter().map(|word| here.join(word)).collect::<Vec<_>>();
            self.added_folders.extend(arguments(call).map_or_else(below, named));
            self.added_folders.truncate(FOLDERS);
        } else {
            self.folder = match arguments(call).as_deref() {
                Some([name]) if !self.matlab.is_doubtful() => here.map(|here| here.join(name)),
                _ => None,
            };
        }
    }

    /// `load file`, perhaps with the names wanted, or `name = load(file)`. Returns whether it is followed.
    pub(super) fn load(&mut self, statement: &Statement) -> bool {
        let mut words = arguments(statement.right()).unwrap_or_default();
        words.retain(|word| !word.starts_with('-'));
        let path = words.first().and_then(|name| self.find(name, "mat")).filter(|_| !words.concat().contains('*'));
        let holder = statement.left().trim();
        let is_text = path.as_ref().is_some_and(|path| path.extension().is_some_and(|ending| ending != "mat"));
        let Some(variables) = path.and_then(|path| variables(&path)) else {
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
            let name = match holder {
                "" => name,
                _ if is_text => holder.to_owned(),
                _ => format!("{holder}.{name}"),
            };
            self.matlab.set(&name, value, statement.line);
        }
        self.reads_files = true;
        true
    }

    /// `load_params_and_steady_state(file)`, whose file has a name and a value on each line.
    pub(super) fn saved_values(&mut self) -> Result<()> {
        self.matlab.ensure_unconditional("load_params_and_steady_state")?;
        self.scanner.expect("(")?;
        let (Token::Text(name) | Token::Name(name)) = self.scanner.advance() else { bail!("expected a file's name") };
        let Some(path) = self.find(name, "") else { bail!("cannot find the file {name}") };
        let text = macros::read(&path)?;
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
        let Some(path) = self.find(name, "mat") else { return Ok(None) };
        let variables = read_mat(&path).context(|| path.display())?;
        let get = |name: &str| variables.iter().find(|variable| variable.0 == name).map(|variable| &variable.1);
        let Some(Variable::Numbers(mode)) = get("xparam1") else { bail!("{} has no `xparam1`", path.display()) };
        let entries = &self.file.declared.estimated;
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
