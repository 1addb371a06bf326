//! The blocks `model`, `steady_state_model`, `initval`, `shocks` and `observation_trends`.

use super::commands::has;
use super::expression::Setting;
use super::{ClosedForm, Equation, Reader, SIZE, Symbol};
use crate::error::{bail, ensure};
use crate::model::dsge::calibration::{Link, Noise};
use crate::model::dsge::graph::Binary;
use crate::model::dsge::program::Program;
use crate::model::dsge::scanner::Token;
use crate::{Error, Result};

impl Reader<'_> {
    pub(super) fn model(&mut self) -> Result<()> {
        self.options()?;
        self.scanner.expect(";")?;
        while !self.block_ends("model")? {
            if self.scanner.take("#") {
                let name = self.scanner.name()?;
                let taken = self.file.declared.symbols.contains_key(name) || self.locals.contains_key(name);
                ensure!(!taken, "`{name}` is already defined, so it cannot be a `#` variable");
                self.scanner.expect("=")?;
                let value = self.expression(Setting::Model)?;
                self.locals.insert(name, value);
            } else {
                self.equation()?;
            }
            self.scanner.expect(";")?;
        }
        Ok(())
    }

    fn equation(&mut self) -> Result<()> {
        let mut tags = Vec::new();
        while self.scanner.take("[") {
            tags.extend(self.options_until("]")?);
        }
        ensure!(!has(&tags, "bind") && !has(&tags, "relax"), "occasionally binding constraints are not supported");
        if has(&tags, "mcp") {
            self.note("`mcp` tags have no effect on a first-order solution");
        }
        let line = self.source.place(self.scanner.offset()).line;
        let label = match tags.iter().find(|(key, _)| key == "name") {
            Some((_, Some(Token::Text(name)))) => format!("the equation `{}` on line {line}", name.escape_debug()),
            _ => format!("the equation on line {line}"),
        };
        let mut residual = self.expression(Setting::Model)?;
        if self.scanner.take("=") {
            let right = self.expression(Setting::Model)?;
            residual = self.file.graph.binary(Binary::Subtract, residual, right);
        }
        for (equations, other) in [(&mut self.file.dynamic, "static"), (&mut self.file.steady, "dynamic")] {
            if !has(&tags, other) {
                ensure!(equations.len() < SIZE, "a model may have at most {SIZE} equations");
                equations.push(Equation { residual, label: label.clone() });
            }
        }
        Ok(())
    }

    pub(super) fn steady_state_model(&mut self) -> Result<()> {
        self.scanner.expect(";")?;
        while !self.block_ends("steady_state_model")? {
            if self.scanner.take("[") {
                bail!("this calls a MATLAB function; write out its formulas, or give `initval` guesses instead");
            }
            let name = self.scanner.name()?;
            let is_shock = matches!(self.file.declared.symbols.get(name), Some(Symbol::Shock(_)));
            ensure!(!is_shock, "the shock `{name}` cannot be set in `steady_state_model`; use `initval`");
            self.scanner.expect("=")?;
            let value = self.expression(Setting::SteadyState)?;
            self.scanner.expect(";")?;
            self.assigned.insert(name, value);
        }
        let symbols = &self.file.declared.symbols;
        let (targets, values): (Vec<_>, Vec<_>) =
            self.assigned.iter().filter_map(|(name, value)| Some((*symbols.get(*name)?, *value))).unzip();
        self.file.declared.closed_form = Some(ClosedForm { targets, program: Program::new(&self.file.graph, &values) });
        Ok(())
    }

    pub(super) fn initial_values(&mut self) -> Result<()> {
        self.matlab.ensure_unconditional("initval")?;
        self.options()?;
        self.scanner.expect(";")?;
        while !self.block_ends("initval")? {
            let name = self.scanner.name()?;
            self.scanner.expect("=")?;
            let value = self.value()?;
            ensure!(value.is_finite(), "the initial value of `{name}` is {value}");
            match self.file.declared.symbols.get(name) {
                Some(&shock @ Symbol::Shock(_)) => self.set_initial(shock, value),
                _ => self.set_initial(Symbol::Variable(self.file.declared.variable(name)?), value),
            }
            self.scanner.expect(";")?;
        }
        Ok(())
    }

    pub(super) fn shocks(&mut self) -> Result<()> {
        self.matlab.ensure_unconditional("shocks")?;
        let options = self.options()?;
        self.scanner.expect(";")?;
        let calibration = &mut self.file.declared.calibration;
        if has(&options, "overwrite") && !has(&options, "surprise") && !has(&options, "learnt_in") {
            calibration.deviations.clear();
            calibration.links.clear();
        }
        let earlier = calibration.clone();
        let mut links = Vec::new();
        while !self.block_ends("shocks")? {
            links.extend(self.shock()?);
            self.scanner.expect(";")?;
        }
        // Dynare turns a correlation into a covariance at the end of its block, and later blocks leave that alone.
        let calibration = &mut self.file.declared.calibration;
        for &(a, b) in earlier.links.keys() {
            if calibration.covariance(a, b) != earlier.covariance(a, b) {
                calibration.links.insert((a, b), Link::Covariance(earlier.covariance(a, b)));
            }
        }
        calibration.links.extend(links);
        Ok(())
    }

    pub(super) fn observation_trends(&mut self) -> Result<()> {
        self.matlab.ensure_unconditional("observation_trends")?;
        self.scanner.expect(";")?;
        let temporaries = std::mem::take(&mut self.assigned);
        while !self.block_ends("observation_trends")? {
            let variable = self.file.declared.variable(self.scanner.name()?)?;
            let slope = self.expression(Setting::SteadyState)?;
            self.trends.insert(variable, slope);
            self.scanner.expect(";")?;
        }
        self.assigned = temporaries;
        Ok(())
    }

    /// One entry of a `shocks` block. A standard deviation is set at once; a link is returned.
    fn shock(&mut self) -> Result<Option<((Noise, Noise), Link)>> {
        let keyword = self.scanner.name()?.to_lowercase();
        if keyword != "var" && keyword != "corr" {
            return Err(Error::new(format!(
                "expected `var`, `corr` or `end;` in the `shocks` block, found `{keyword}`"
            )));
        }
        let name = self.scanner.name()?;
        let noise = self.file.declared.noise(name)?;
        if self.scanner.take(",") || keyword == "corr" {
            let pair = self.file.declared.pair(name, self.scanner.name()?)?;
            self.scanner.expect("=")?;
            let value = self.value()?;
            ensure!(value.is_finite(), "the covariance or correlation of `{name}` is {value}");
            ensure!(keyword == "var" || value.abs() <= 1.0, "a correlation must be between -1 and 1, not {value}");
            return Ok(Some((pair, if keyword == "var" { Link::Covariance(value) } else { Link::Correlation(value) })));
        }
        let deviation = if self.scanner.take("=") {
            self.value()?.sqrt()
        } else {
            self.scanner.expect(";")?;
            if self.scanner.take("periods") {
                self.note("shocks given by `periods` and `values` belong to perfect foresight and are left out");
                self.skip_command()?;
                while !self.scanner.at(";") && self.scanner.advance() != Token::End {}
                return Ok(None);
            }
            self.scanner.expect("stderr")?;
            self.value()?.abs()
        };
        ensure!(deviation.is_finite(), "the variance of `{name}` must be finite and not negative");
        self.file.declared.calibration.deviations.insert(noise, deviation);
        Ok(None)
    }
}
