//! The statements of a model file: which are read, which are passed over and which are refused.

use super::{Reader, SIZE, Stage, Symbol};
use crate::Result;
use crate::error::{bail, ensure, list};
use crate::model::dsge::scanner::Token;

/// Commands that only report, draw or simulate.
const REPORTS: &str = "basic_plan bvar_density bvar_forecast calib_smoother collect_latex_files conditional_forecast \
    det_cond_forecast dsample dynare_sensitivity dynasave dynatype evaluate_planner_objective extended_path flip_plan \
    forecast generate_trace_plots identification initial_condition_decomposition model_comparison model_diagnostics \
    model_info model_local_variable model_options perfect_foresight_setup perfect_foresight_solver periods \
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver \
    planner_objective plot_conditional_forecast plot_shock_decomposition posterior_function prior_function \
    print_bytecode_dynamic_model print_bytecode_static_model realtime_shock_decomposition rplot \
    save_params_and_steady_state sensitivity set_time shock_decomposition simul smoother2histval histval_file \
    squeeze_shock_decomposition unit_root_vars varexobs osr_params write_latex_definitions write_latex_dynamic_model \
    write_latex_original_model write_latex_parameter_table write_latex_prior_table write_latex_static_model \
    write_latex_steady_state_model";

/// Blocks that only serve such commands.
const REPORT_BLOCKS: &str = "conditional_forecast_paths epilogue generate_irfs histval init2shocks irf_calibration \
    matched_irfs matched_irfs_weights matched_moments moment_calibration mshocks optim_weights osr_params_bounds \
    shock_groups svar_identification";

/// What changes the equations, wherever it stands.
const OTHER_MODELS: &str = "change_type discretionary_policy external_function log_trend_var model_remove \
    model_replace occbin_constraints pac_model ramsey_constraints ramsey_model ramsey_policy trend_var var_remove \
    trend_component_model var_expectation_model var_model markov_switching";

/// What changes values in ways that are not followed.
const OTHER_VALUES: &str = "homotopy_setup initval_file load_params_and_steady_state method_of_moments osr sigma_e";

/// What changes the likelihood in ways that are not followed.
const OTHER_LIKELIHOODS: &str = "deterministic_trends filter_initial_state heteroskedastic_shocks observation_trends";

/// Options of `estimation` that would change its result, but are not followed.
const SAMPLE_OPTIONS: &str = "diffuse_filter endogenous_prior first_obs lik_init mode_file nobs prior_trunc";

fn among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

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
        let (word, building) = (name.to_lowercase(), self.stage == Stage::Building);
        if self.scanner.at("=") && name != "Sigma_e" {
            return match self.file.declared.symbols.get(name) {
                Some(&Symbol::Parameter(i)) if building => self.assignment(name, i),
                Some(Symbol::Parameter(_)) => self.skip_line(before.offset()),
                _ => self.matlab_statement(before),
            };
        }
        match &*word {
            "var" | "varexo" | "varexo_det" | "parameters" | "predetermined_variables" | "varobs" => self.names(&word),
            "model" => self.model(),
            "steady_state_model" => self.steady_state_model(),
            "shocks" | "initval" | "endval" if building => {
                self.matlab.ensure_unconditional(&word)?;
                if word == "shocks" { self.shocks() } else { self.initial_values() }
            }
            "estimated_params" | "estimated_params_init" | "estimated_params_bounds" | "estimated_params_remove" => {
                if self.stage == Stage::Estimated {
                    self.skip_block(&word)
                } else {
                    self.estimated_block(&word)
                }
            }
            "steady" | "check" | "resid" => self.steady(),
            "stoch_simul" | "estimation" => self.solution(&word),
            "verbatim" => {
                self.matlab.verbatim = true;
                self.scanner.expect(";")
            }
            "shocks" | "initval" | "endval" => self.skip_block(&word),
            _ if among(REPORT_BLOCKS, &word) => self.skip_block(&word),
            _ if among(REPORTS, &word) && !self.scanner.at(".") && !self.scanner.at("{") => self.skip_command(),
            _ if among(OTHER_MODELS, &word)
                || (among(OTHER_VALUES, &word) && building)
                || (among(OTHER_LIKELIHOODS, &word) && self.stage < Stage::Estimated) =>
            {
                bail!("`{name}` is not supported, and leaving it out would change the model")
            }
            "homotopy_setup" => self.skip_block(&word),
            _ if among(OTHER_LIKELIHOODS, &word) => self.skip_block(&word),
            _ if among(OTHER_VALUES, &word) => self.skip_command(),
            _ => self.matlab_statement(before),
        }
    }

    fn assignment(&mut self, name: &str, parameter: usize) -> Result<()> {
        self.matlab.ensure_unconditional(name)?;
        self.scanner.expect("=")?;
        let start = self.scanner.offset();
        let value = self.value();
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

    /// These commands run `steady_state_model`, whose parameters later statements may use.
    fn steady(&mut self) -> Result<()> {
        let options = self.options()?;
        let declared = &mut self.file.declared;
        if self.stage == Stage::Building {
            declared.unchecked |= has(&options, "nocheck");
            if let Some(closed_form) = &declared.closed_form {
                closed_form.apply(
                    &mut declared.calibration.parameters,
                    &mut declared.initial.clone(),
                    &declared.exogenous,
                );
            }
        }
        self.scanner.expect(";")
    }

    fn solution(&mut self, command: &str) -> Result<()> {
        let mut options = self.options()?;
        let stage = if command == "estimation" { Stage::Estimated } else { Stage::Simulated };
        if stage > self.stage {
            for option in ["dsge_var", "partial_information"] {
                ensure!(!has(&options, option), "the option `{option}` is not supported, and would change the model");
            }
            if options.iter().any(|(key, value)| key == "order" && *value != Some(Token::Number(1.0))) {
                self.note("the model is solved at first order, though the file asks for a higher one");
            }
            let declared = &mut self.file.declared;
            if self.stage == Stage::Building {
                declared.in_logs = has(&options, "loglinear");
                self.simulates = stage == Stage::Simulated;
            }
            if stage == Stage::Estimated {
                declared.estimates_in_logs = has(&options, "loglinear");
                declared.data_in_logs = has(&options, "logdata");
                declared.demean = has(&options, "prefilter");
                if let Some((_, Some(Token::Number(rows)))) = options.iter().find(|(key, _)| key == "presample") {
                    declared.presample = *rows as usize;
                }
                declared.unchecked |= has(&options, "diffuse_filter") && declared.closed_form.is_some();
                let is_default =
                    |(key, value): &(String, _)| among("first_obs lik_init", key) && *value == Some(Token::Number(1.0));
                options.retain(|option| !is_default(option));
                let ignored: Vec<&str> = SAMPLE_OPTIONS.split(' ').filter(|option| has(&options, option)).collect();
                if !ignored.is_empty() {
                    self.note(format!(
                        "`estimation` is read without {}: the script chooses the sample, and the filter starts from \
                         the stationary distribution",
                        list(&ignored)
                    ));
                }
            }
            self.stage = stage;
        }
        self.skip_command()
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
