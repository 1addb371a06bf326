//! The statements of a model file: which are read, which are passed over and which are refused.

use super::settings::among;
use super::{Reader, SIZE, Stage, Symbol};
use crate::Result;
use crate::error::{bail, ensure};
use crate::model::dsge::scanner::Token;

/// Commands that only report, draw or simulate.
const REPORTS: &str = "basic_plan bvar_density bvar_forecast bvar_irf calib_smoother collect_latex_files conditional_forecast \
    det_cond_forecast dsample dynare_sensitivity dynasave dynatype evaluate_planner_objective extended_path flip_plan \
    forecast generate_trace_plots identification initial_condition_decomposition model_comparison model_diagnostics \
    model_info model_local_variable model_options perfect_foresight_setup perfect_foresight_solver periods \
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver \
    planner_objective plot_conditional_forecast plot_shock_decomposition posterior_function prior_function \
    print_bytecode_dynamic_model print_bytecode_static_model realtime_shock_decomposition rplot \
    save_params_and_steady_state sensitivity set_time shock_decomposition simul smoother2histval histval_file \
    squeeze_shock_decomposition varexobs osr_params write_latex_definitions write_latex_dynamic_model \
    write_latex_original_model write_latex_parameter_table write_latex_prior_table write_latex_static_model \
    write_latex_steady_state_model";

/// Blocks that only serve such commands.
const REPORT_BLOCKS: &str = "conditional_forecast_paths epilogue generate_irfs histval init2shocks irf_calibration \
    matched_irfs matched_irfs_weights matched_moments moment_calibration mshocks optim_weights osr_params_bounds \
    shock_groups svar_identification";

/// What changes the equations, wherever it stands.
const OTHER_MODELS: &str = "change_type discretionary_policy external_function log_trend_var model_remove \
    model_replace occbin_constraints pac_model pac_target_info ramsey_constraints ramsey_model ramsey_policy trend_var var_remove \
    trend_component_model var_expectation_model var_model markov_switching";

/// What changes values in ways that are not followed.
const OTHER_VALUES: &str = "homotopy_setup initval_file method_of_moments osr sigma_e";

/// What changes the likelihood in ways that are not followed.
const OTHER_LIKELIHOODS: &str = "deterministic_trends filter_initial_state heteroskedastic_shocks";

const ESTIMATED: &str = "estimated_params estimated_params_bounds estimated_params_init estimated_params_remove";

/// Option names in lower case, each with the first token of its value.
pub(super) type Options<'a> = Vec<(String, Option<Token<'a>>)>;

pub(super) fn has(options: &Options, name: &str) -> bool {
    options.iter().any(|(key, value)| key == name && *value != Some(Token::Number(0.0)))
}

impl<'a> Reader<'a> {
    pub(super) fn statement(&mut self) -> Result<()> {
        if self.scanner.take(";") {
            return Ok(());
        }
        let before = self.scanner.clone();
        let name = match self.scanner.advance() {
            Token::Name(name) if !self.matlab.verbatim => name,
            token @ Token::Symbol("/*") => bail!("found {token}"),
            _ => return self.matlab_statement(before),
        };
        let (word, runs) = (name.to_lowercase(), !self.matlab.is_skipping());
        let counts = runs && self.follows();
        if self.scanner.at("=") && name != "Sigma_e" {
            let has_value = |i: usize| !self.file.declared.calibration.parameters[i].is_nan();
            return match self.file.declared.symbols.get(name) {
                Some(&Symbol::Parameter(i)) if counts && self.is_behind_matlab(before.offset()) && has_value(i) => {
                    let line = self.source.place(before.offset()).line;
                    self.note(format!(
                        "`{name}` is assigned behind MATLAB code on line {line}, so as in Dynare the parameter keeps \
                         its value; start a new line to change it"
                    ));
                    self.matlab_statement(before)
                }
                Some(&Symbol::Parameter(i)) if counts => self.attempt(|it| it.assignment(name, i), Self::skip_command),
                Some(Symbol::Parameter(_)) => self.skip_line(before.offset()),
                _ => self.matlab_statement(before),
            };
        }
        let unsupported = |_: &mut Self| bail!("`{name}` is not supported, and leaving it out would change the model");
        let skip_block = |it: &mut Self| it.skip_block(&word);
        let is_to_estimate = runs && self.stage < Stage::Estimated;
        match &*word {
            // Dynare reads these before MATLAB runs, so no `if` hides them.
            "var" | "varexo" | "varexo_det" | "parameters" | "predetermined_variables" | "varobs" => self.names(&word),
            "model" => self.model(),
            "steady_state_model" => self.steady_state_model(),
            _ if among(OTHER_MODELS, &word) => unsupported(self),
            "shocks" if counts => self.attempt(Self::shocks, skip_block),
            "initval" | "endval" if counts => self.attempt(Self::initial_values, skip_block),
            "load_params_and_steady_state" if counts => self.attempt(Self::saved_values, Self::skip_command),
            "homotopy_setup" if counts => self.attempt(unsupported, skip_block),
            _ if among(OTHER_VALUES, &word) && counts => self.attempt(unsupported, Self::skip_command),
            _ if among(ESTIMATED, &word) && is_to_estimate => self.estimated_block(&word),
            "observation_trends" if is_to_estimate => self.observation_trends(),
            _ if among(OTHER_LIKELIHOODS, &word) && is_to_estimate => unsupported(self),
            "unit_root_vars" if is_to_estimate => {
                self.settings.insert("diffuse_filter".into(), 1.0);
                self.skip_command()
            }
            "steady" | "check" | "resid" if runs => self.steady(&word),
            "stoch_simul" | "estimation" if runs => self.solution(&word),
            "calib_smoother" if is_to_estimate && !self.comes_later("estimation estimated_params") => {
                self.solution(&word)
            }
            "verbatim" => {
                self.matlab.verbatim = true;
                self.scanner.expect(";")
            }
            "shocks" | "initval" | "endval" | "homotopy_setup" | "observation_trends" => skip_block(self),
            _ if [REPORT_BLOCKS, ESTIMATED, OTHER_LIKELIHOODS].iter().any(|words| among(words, &word)) => {
                skip_block(self)
            }
            "steady" | "check" | "resid" | "stoch_simul" | "estimation" => self.skip_command(),
            "load_params_and_steady_state" | "unit_root_vars" => self.skip_command(),
            _ if among(REPORTS, &word) && !self.scanner.at(".") && !self.scanner.at("{") => self.skip_command(),
            _ if among(OTHER_VALUES, &word) => self.skip_command(),
            _ => self.matlab_statement(before),
        }
    }

    /// Reads a statement that sets values. If it fails where that need not be an error, it is skipped.
    fn attempt(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<()>,
        skip: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let before = self.scanner.clone();
        let Err(error) = read(self) else { return Ok(()) };
        self.defer(error, self.scanner.last_offset())?;
        self.scanner = before;
        skip(self)
    }

    fn assignment(&mut self, name: &str, parameter: usize) -> Result<()> {
        self.matlab.ensure_unconditional(name)?;
        self.scanner.expect("=")?;
        let start = self.scanner.offset();
        let value = self.value();
        self.matlab.set(
            name,
            value.as_ref().ok().copied().map(crate::data::Array::scalar),
            self.source.place(start).line,
        );
        let declared = &mut self.file.declared;
        declared.unassigned.remove(&parameter);
        declared.calibration.parameters[parameter] = *value.as_ref().unwrap_or(&f64::NAN);
        let Err(error) = value else { return self.scanner.expect(";") };
        declared.unassigned.insert(parameter, error.context(self.source.place(self.scanner.last_offset())));
        self.skip_line(start)
    }

    /// Reads up to the bracket that closes one just taken.
    pub(super) fn options_until(&mut self, close: &str) -> Result<Options<'a>> {
        let (mut options, mut depth, mut fresh): (Options, usize, bool) = (Vec::new(), 0, true);
        while depth > 0 || !self.scanner.take(close) {
            let token = self.scanner.advance();
            match token {
                Token::End | Token::Symbol(";") if depth == 0 || token == Token::End => bail!("`{close}` is missing"),
                Token::Symbol("(" | "[") => depth += 1,
                Token::Symbol(")" | "]") => depth = depth.saturating_sub(1),
                Token::Name(key) if fresh => {
                    options.push((key.to_lowercase(), self.scanner.take("=").then(|| self.scanner.peek())));
                }
                _ => {}
            }
            fresh = depth == 0 && token == Token::Symbol(",");
        }
        Ok(options)
    }

    pub(super) fn options(&mut self) -> Result<Options<'a>> {
        if self.scanner.take("(") { self.options_until(")") } else { Ok(Vec::new()) }
    }

    fn names(&mut self, keyword: &str) -> Result<()> {
        let options = self.options()?;
        if let Some((option, _)) = options.iter().find(|(option, _)| option != "log") {
            bail!("`{keyword}({option})` is not supported; write the model in stationary variables");
        }
        while !self.scanner.take(";") {
            let name = self.scanner.name()?;
            if let Token::Text(_) = self.scanner.peek() {
                self.scanner.advance();
            }
            self.options()?;
            let declared = &mut self.file.declared;
            match keyword {
                "predetermined_variables" => drop(declared.predetermined.insert(declared.variable(name)?)),
                "varobs" => {
                    let variable = declared.variable(name)?;
                    ensure!(!declared.observed.contains(&variable), "`{name}` is in `varobs` twice");
                    declared.observed.push(variable);
                }
                _ => self.declare(name, keyword)?,
            }
            self.scanner.take(",");
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, name: &str, keyword: &str) -> Result<()> {
        let reserved = among("var varexo parameters model end shocks initval varobs", name);
        ensure!(!reserved, "`{name}` cannot be a name; is the `;` missing after the declaration before it?");
        let declared = &mut self.file.declared;
        let (kind, names, values, value, limit): (fn(usize) -> Symbol, _, _, _, _) = match keyword {
            "var" => (Symbol::Variable, &mut declared.variables, &mut declared.initial, 0.0, SIZE),
            "parameters" => {
                (Symbol::Parameter, &mut declared.parameters, &mut declared.calibration.parameters, f64::NAN, 10 * SIZE)
            }
            _ => (Symbol::Shock, &mut declared.shocks, &mut declared.exogenous, 0.0, SIZE),
        };
        let symbol = kind(names.len());
        if let Some(earlier) = declared.symbols.get(name) {
            let alike = std::mem::discriminant(earlier) == std::mem::discriminant(&symbol);
            ensure!(alike, "`{name}` is already declared as something else");
            return Ok(());
        }
        ensure!(names.len() < limit, "`{keyword}` may declare at most {limit} names");
        names.push(name.to_owned());
        values.push(value);
        declared.symbols.insert(name.to_owned(), symbol);
        Ok(())
    }

    pub(super) fn skip_command(&mut self) -> Result<()> {
        while !matches!(self.scanner.advance(), Token::Symbol(";") | Token::End) {}
        Ok(())
    }

    fn skip_block(&mut self, keyword: &str) -> Result<()> {
        self.skip_command()?;
        while !self.block_ends(keyword)? {
            self.skip_command()?;
        }
        Ok(())
    }

    /// Takes `end;` if it is next.
    pub(super) fn block_ends(&mut self, keyword: &str) -> Result<bool> {
        while self.scanner.take(";") {}
        ensure!(self.scanner.peek() != Token::End, "the `{keyword}` block has no `end;`");
        let ends = self.scanner.take("end");
        if ends {
            self.scanner.expect(";")?;
        }
        Ok(ends)
    }
}
