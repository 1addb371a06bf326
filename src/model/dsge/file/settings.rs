//! The options of `stoch_simul` and `estimation`, by what they do to the results. Names are in lower case.
//! The lists cover the manuals of Dynare 5.3 and 6.3, and the fields of their `options_`.

/// Those that are followed, of the solution and of the likelihood.
pub(super) const OF_SOLUTION: &str = "loglinear order qz_criterium";
pub(super) const OF_LIKELIHOOD: &str =
    "diffuse_filter first_obs harvey_scale_factor lik_init logdata mode_file nobs prefilter presample prior_trunc";

/// Those that make it another model.
pub(super) const OTHER_MODELS: &str =
    "aces_solver discretionary_policy dsge_var logged_steady_state partial_information ramsey_policy steadystate_flag";

/// Those that make it another likelihood, unless they are 0.
pub(super) const OTHER_LIKELIHOODS: &str = "conditional_likelihood endogenous_prior heteroskedastic_filter";

/// Those that choose what is reported, where the data are, or a numerical method.
const HARMLESS: &str = "add_tiny_number_to_cholesky additional_optimizer_steps aim_solver analytic_derivation \
    analytic_derivation_mode ar bandpass bandpass_filter bayesian_irf bayesian_th_moments block \
    brooks_gelman_plotrows bytecode cmaes conditional_forecast conditional_variance_decomposition \
    conditional_variance_decomposition_dates conf_sig consider_all_endogenous consider_all_endogenous_and_auxiliary \
    consider_only_observed console_mode constant contemporaneous_correlation convergence cova_compute csminwel \
    datafile dataset debug diagonal_only diffuse_kalman_tol dirname dr drop dsge_varlag dynarerandomstreams dynatol \
    endo_vars_for_moment_computations_in_estimation endogenous_terminal_period ep fast_kalman_filter figures \
    filter_covariance filter_decomposition filter_step_ahead filtered_theoretical_moments_grid filtered_vars forecast \
    forecasts fsolve_options geweke_interval gmhmaxlik gpu gradient_epsilon gradient_method gstep hessian hp_filter \
    hp_ngrid huge_number impulse_responses initial_date initial_period \
    initialize_estimated_parameters_with_the_prior_mode jacobian_flag jacobian_tolerance k_order_solver kalman \
    kalman_algo kalman_filter_mex kalman_tol keep_kalman_algo_if_singularity_is_detected lik_algo linear \
    linear_approximation lmmcp load_mh_file load_results_after_load_mh marginal_data_density markowitz \
    maximumnumberofmegabytes maxit maxit_ maxnumberofbytes mcmc_jumping_covariance me_plot_tol \
    minimal_solving_periods minimal_workspace mode_compute moments_varendo newrat nk no_graph no_homotopy \
    no_init_estimation_check_first_obs no_posterior_kernel_density noconstant nocorr nodecomposition nodiagnostic \
    nodisplay nofunctions nograph nointeractive nomodelsummary nomoments noprint number_of_grid_points_for_kde \
    one_sided_hp_filter optim optim_opt parallel parallel_info parameter_set particleswarm periods pfwee plot_priors \
    plot_shock_decomp print prior_analysis_endo_var_list prior_draws prior_interval prior_mc pruning \
    qz_zero_threshold recursive_estimation_restart relative_irf replic rescale_prediction_error_covariance \
    riccati_tol rplottype sampling_draws saopt schur_vec_tol selected_variables_only shock_decomp silent_optimizer \
    simplex simpsa simul simul_replic slowc smc_posterior_mode_estimation smoothed_state_uncertainty smoother \
    smoother_redux solveopt spectral_density spectraldensity stack_solve_algo steady sub_draws taper_steps \
    terminal_condition tex threads timing tolf tolx trace_plot_ma trust_region_initial_step_bound_factor \
    use_calibration_initialization use_dll use_mh_covariance_matrix use_penalized_objective_for_hessian \
    use_shock_groups use_univariate_filters_if_singularity_is_detected verbosity xls_range xls_sheet xtick xticklabel \
    zero_moments_tolerance";

/// The beginnings of whole families of such options.
const HARMLESS_FAMILIES: &str =
    "bvar dr_ graph homotopy_ irf lyapunov mh_ mode_check posterior_ raftery_ solve_ sylvester";

pub(super) fn among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) fn is_harmless(option: &str) -> bool {
    among(HARMLESS, option) || HARMLESS_FAMILIES.split(' ').any(|start| option.to_lowercase().starts_with(start))
}
