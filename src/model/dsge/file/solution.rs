//! `steady`, `stoch_simul` and `estimation`: their options, and the values that are in force at each.

use std::collections::HashMap;

use super::settings::{OF_LIKELIHOOD, OF_SOLUTION, OTHER_LIKELIHOODS, OTHER_MODELS, among, is_harmless};
use super::statement::{Statement, extent, names, statements};
use super::{Reader, Snapshot, Stage, Start, Symbol};
use crate::error::{bail, ensure, list};
use crate::model::dsge::scanner::Token;
use crate::{Error, Result};

/// Where each command that solves or estimates the model stands for the last time.
pub(super) fn last_commands(text: &str) -> HashMap<&'static str, usize> {
    let commands = |statement: Statement| {
        // A command may follow a condition on its line.
        let words: Vec<&str> = names(statement.text).take(if statement.opens_block() { 100 } else { 1 }).collect();
        let is_here = |command: &&str| words.iter().any(|word| word.eq_ignore_ascii_case(command));
        let command = ["stoch_simul", "estimation", "calib_smoother", "estimated_params"].into_iter().find(is_here)?;
        Some((command, statement.end))
    };
    statements(text).filter_map(commands).collect()
}

impl<'a> Reader<'a> {
    /// Whether one of these commands stands after the present one.
    pub(super) fn comes_later(&self, commands: &str) -> bool {
        let rest = self.scanner.offset();
        let end = rest + extent(&self.source.text[rest..]).0;
        commands.split(' ').any(|command| self.last_commands.get(command).is_some_and(|&last| last > end))
    }

    /// Whether values still matter: until the first solution, and from there to an `estimation`.
    pub(super) fn follows(&self) -> bool {
        self.stage == Stage::Building || self.stage == Stage::Simulated && self.estimates_later
    }

    /// Before the first solution a fault is an error. After it, only an `estimation` would be wrong.
    pub(super) fn defer(&mut self, error: Error, offset: usize) -> Result<()> {
        if self.stage == Stage::Building || error.is_interrupted() {
            return Err(error);
        }
        self.fault.get_or_insert(error.context(self.source.place(offset)));
        Ok(())
    }

    fn snapshot(&self) -> Snapshot {
        let declared = &self.file.declared;
        Snapshot {
            calibration: declared.calibration.clone(),
            unassigned: declared.unassigned.clone(),
            initial: declared.initial.clone(),
            exogenous: declared.exogenous.clone(),
        }
    }

    pub(super) fn set_initial(&mut self, symbol: Symbol, value: f64) {
        match symbol {
            Symbol::Shock(i) => self.file.declared.exogenous[i] = value,
            Symbol::Variable(i) => {
                self.file.declared.initial[i] = value;
                self.levels.insert(i, value);
            }
            Symbol::Parameter(_) => {}
        }
    }

    /// A variable outside the model: its initial value or, once that has been found, its steady state.
    pub(super) fn level(&mut self, variable: usize) -> Result<f64> {
        if let Some(at) = self.last_steady.clone().filter(|_| !self.levels.contains_key(&variable)) {
            let steady =
                (self.find_steady_state)(&mut self.file, &at?).map_err(|error| error.context("at `steady`"))?;
            steady.into_iter().enumerate().for_each(|(i, level)| _ = self.levels.entry(i).or_insert(level));
        }
        Ok(self.levels.get(&variable).copied().unwrap_or(self.file.declared.initial[variable]))
    }

    /// Runs `steady_state_model`, whose parameters later statements may use. If `keeps`, they may use the levels too.
    fn settle(&mut self, keeps: bool) {
        if keeps {
            (self.last_steady, self.levels) = (Some(Ok(self.snapshot())), HashMap::new());
        }
        let declared = &mut self.file.declared;
        if let Some(closed_form) = &declared.closed_form {
            closed_form.apply(&mut declared.calibration.parameters, &mut declared.initial.clone(), &declared.exogenous);
        }
    }

    /// `steady`, `check` or `resid`.
    pub(super) fn steady(&mut self, command: &str) -> Result<()> {
        let options = self.options()?;
        if self.stage == Stage::Building {
            self.file.declared.unchecked |= options.iter().any(|option| option.0 == "nocheck");
        }
        if self.follows() {
            for (name, value) in options.iter().filter(|option| option.0 == "qz_criterium") {
                self.take_option(name, *value, command)?;
            }
            self.settle(command == "steady");
            if command == "steady" && self.matlab.is_doubtful() {
                let doubt =
                    "a variable's level depends on a `steady` in a MATLAB `if` or loop that only MATLAB can run";
                self.last_steady = Some(Err(Error::new(doubt)));
            }
        }
        self.scanner.expect(";")
    }

    /// `options_.name = value`. Returns whether it is followed.
    pub(super) fn set_option(&mut self, statement: &Statement<'a>) -> Result<bool> {
        let name = names(statement.left()).nth(1).unwrap_or("options_").to_lowercase();
        let value = match self.number(statement.right()) {
            _ if name == "steadystate" => return Ok(false),
            Some(number) => Token::Number(number),
            None if statement.right().starts_with('\'') => Token::Text(statement.right().trim_matches('\'')),
            None => Token::End,
        };
        let value = if self.matlab.is_doubtful() { Token::End } else { value };
        match self.take_option(&name, Some(value), "options_") {
            Err(error) if !among(OF_SOLUTION, &name) && !among(OTHER_MODELS, &name) => {
                self.fault.get_or_insert(error.context(self.source.place(statement.start)));
            }
            other => other?,
        }
        Ok(!is_harmless(&name))
    }

    /// Options stay in force for later commands, as they do in Dynare.
    fn take_option(&mut self, name: &str, value: Option<Token>, command: &str) -> Result<()> {
        let number = match value {
            None | Some(Token::Name("true")) => Some(1.0),
            Some(Token::Name("false")) => Some(0.0),
            Some(Token::Number(number)) => Some(number),
            _ => None,
        };
        match (value, number) {
            _ if is_harmless(name) => {}
            (Some(Token::Name(file) | Token::Text(file)), _) if name == "mode_file" => {
                self.mode_file = Some(file.into())
            }
            _ if among("first_obs nobs order", name) => {
                _ = self.settings.insert(name.into(), number.unwrap_or(f64::NAN))
            }
            (_, Some(number)) if among(OF_SOLUTION, name) || among(OF_LIKELIHOOD, name) => {
                self.settings.insert(name.into(), number);
            }
            _ if among(OF_SOLUTION, name) || among(OF_LIKELIHOOD, name) => {
                bail!("the option `{name}` needs a known number")
            }
            (_, Some(0.0)) if among(OTHER_MODELS, name) || among(OTHER_LIKELIHOODS, name) => {}
            _ if among(OTHER_MODELS, name) => bail!("the option `{name}` is not supported, and would change the model"),
            _ => bail!("`{command}` has the option `{name}`, which is not supported and may change the results"),
        }
        Ok(())
    }

    fn setting(&self, name: &str, usual: f64) -> f64 {
        self.settings.get(name).copied().unwrap_or(usual)
    }

    /// `stoch_simul` or `estimation`; or `calib_smoother`, which stands in for an `estimation` that the file lacks.
    pub(super) fn solution(&mut self, command: &str) -> Result<()> {
        let (offset, options) = (self.scanner.last_offset(), self.options()?);
        let is_early = command == "calib_smoother" && self.stage == Stage::Building && self.comes_later("stoch_simul");
        let stage = match command {
            "stoch_simul" => Stage::Simulated,
            _ if is_early => Stage::Building,
            _ => Stage::Estimated,
        };
        for (name, value) in options.iter().filter(|_| self.stage < Stage::Estimated).collect::<Vec<_>>() {
            match self.take_option(name, *value, command) {
                Err(error) if among(OTHER_MODELS, name) && stage > self.stage => return Err(error),
                Err(error) if command != "stoch_simul" => {
                    _ = self.fault.get_or_insert(error.context(self.source.place(offset)))
                }
                outcome => outcome.or_else(|error| self.defer(error, offset))?,
            }
        }
        if stage > self.stage {
            if self.matlab.is_doubtful() && self.comes_later("stoch_simul estimation") {
                self.note(format!(
                    "`{command}` stands in a MATLAB `if` or loop that only MATLAB can run, and is taken to run"
                ));
            }
            if self.setting("order", 1.0) != 1.0 {
                self.note("the model is solved at first order, though the file asks for a higher one");
            }
            if self.stage == Stage::Building {
                self.fix_solution()?;
                self.simulated = (stage == Stage::Simulated).then(|| self.snapshot());
            }
            if stage == Stage::Estimated {
                self.fix_likelihood()
                    .unwrap_or_else(|error| _ = self.fault.get_or_insert(error.context(self.source.place(offset))));
                self.file.declared.fault = self.fault.take();
            }
            self.stage = stage;
        }
        self.estimates_later &= is_early || self.comes_later("estimation calib_smoother");
        if self.follows() && !is_early {
            self.settle(true);
        }
        self.skip_command()
    }

    /// Takes the options that decide the solution.
    pub(super) fn fix_solution(&mut self) -> Result<()> {
        self.loaded_model.take().map_or(Ok(()), Err)?;
        let stable = self.settings.get("qz_criterium").copied();
        ensure!(stable.is_none_or(|stable| (0.5..=2.0).contains(&stable)), "`qz_criterium` must be from 0.5 to 2");
        (self.file.declared.in_logs, self.file.declared.stable) = (self.setting("loglinear", 0.0) != 0.0, stable);
        Ok(())
    }

    /// The model keeps the guesses of its first solution, so later ones must not lead elsewhere.
    fn ensure_same_steady_state(&mut self) -> Result<()> {
        let now = self.snapshot();
        let Some(first) = self.simulated.as_ref().filter(|first| first.initial != now.initial) else { return Ok(()) };
        let kept = Snapshot { initial: first.initial.clone(), ..now.clone() };
        if let [Ok(kept), Ok(now)] = [kept, now].map(|at| (self.find_steady_state)(&mut self.file, &at)) {
            ensure!(
                kept.iter().zip(now).all(|(a, b)| (a - b).abs() <= 1e-6 * a.abs().max(1.0)),
                "`initval` leads to another steady state after `stoch_simul`; remove that command, or the change"
            );
        }
        Ok(())
    }

    /// Takes the options that decide the likelihood and the priors.
    pub(super) fn fix_likelihood(&mut self) -> Result<()> {
        let is_on = |name: &str| self.setting(name, 0.0) != 0.0;
        let start = match self.setting("lik_init", 1.0) {
            _ if is_on("diffuse_filter") => Start::Diffuse,
            1.0 => Start::Stationary,
            2.0 => Start::Wide(self.setting("harvey_scale_factor", 10.0)),
            3.0 => Start::Diffuse,
            other => bail!("`lik_init={other}` is not supported; 1, 2 and 3 are"),
        };
        let (tail, presample) = (self.setting("prior_trunc", 1e-10), self.setting("presample", 0.0));
        ensure!((0.0..0.5).contains(&tail), "`prior_trunc` must be at least 0 and below 0.5, not {tail}");
        let cuts: Vec<&str> = ["first_obs", "nobs"].into_iter().filter(|name| self.setting(name, 1.0) != 1.0).collect();
        let [in_logs, data_in_logs, demean] = ["loglinear", "logdata", "prefilter"].map(is_on);
        let (stable, declared) = (self.settings.get("qz_criterium").copied(), &mut self.file.declared);
        (declared.data_in_logs, declared.demean) = (data_in_logs, demean);
        (declared.start, declared.presample, self.prior_tail) = (start, presample as usize, Some(tail));
        declared.unchecked |= start == Start::Diffuse && declared.closed_form.is_some();
        ensure!(
            (stable.unwrap_or(1.000_001) - declared.stable.unwrap_or(1.000_001)).abs() < 1e-5,
            "`estimation` has another `qz_criterium` than the `stoch_simul` before it; give it to both"
        );
        ensure!(
            in_logs == declared.in_logs,
            "only one of `estimation` and the `stoch_simul` before it has the option `loglinear`; give it to both"
        );
        let is_same = |first: &Snapshot| first.exogenous.iter().zip(&declared.exogenous).all(|(a, b)| a == b);
        ensure!(
            self.simulated.as_ref().is_none_or(is_same),
            "an exogenous variable's level is changed after `stoch_simul`; remove that command, or the change"
        );
        self.ensure_same_steady_state()?;
        if !cuts.is_empty() {
            self.note(format!("`estimation` is read without {}: the script chooses the sample", list(&cuts)));
        }
        self.loaded_model.take().map_or(Ok(()), Err)
    }
}
