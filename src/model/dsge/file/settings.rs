//! The options of `stoch_simul` and `estimation`, by what they do to the results. Names are in lower case.

/// Those that are followed, of the solution and of the likelihood.
pub(super) const OF_SOLUTION: &str = "loglinear order qz_criterium";
pub(super) const OF_LIKELIHOOD: &str =
    "diffuse_filter first_obs harvey_scale_factor lik_init logdata mode_file nobs prefilter presample prior_trunc";

/// Those that make it another model.
pub(super) const OTHER_MODELS: &str =
    "aces_solver discretionary_policy dsge_var logged_steady_state partial_information ramsey_policy steadystate_flag";

/// Those that choose what is reported, where the data are, or a numerical method.
const HARMLESS: &str = "additional_optimizer_steps aim_solver analytic_derivation analytic_derivation_mode ar \
    bandpass bandpass_filter bayesian_irf conditional_variance_decomposition consider_all_endogenous \
    consider_all_endogenous_and_auxiliary consider_only_observed console_mode constant \
    contemporaneous_correlation cova_compute datafile debug diagonal_only diffuse_kalman_tol dirname \
    dr dr_algo dr_cycle_reduction_tol dr_display_tol dr_logarithmic_reduction_maxiter dr_logarithmic_reduction_tol \
    drop dsge_varlag dynatol fast_kalman_filter filter_covariance filter_decomposition filter_step_ahead \
    filtered_theoretical_moments_grid filtered_vars forecast forecasts geweke_interval gmhmaxlik graph graph_format \
    gstep hp_filter hp_ngrid huge_number impulse_responses initial_date irf irf_in_percent irf_opt irf_plot_threshold \
    irf_shocks k_order_solver kalman_algo kalman_tol keep_kalman_algo_if_singularity_is_detected load_mh_file \
    load_results_after_load_mh lyapunov lyapunov_doubling_tol lyapunov_fixed_point_tol \
    lyapunov_square_root_solver_tol lyapunov_complex_threshold markowitz maxit_ mcmc_jumping_covariance mode_check \
    mode_check_neighbourhood_size mode_check_number_of_points mode_check_symmetric_plots mode_compute moments_varendo \
    no_posterior_kernel_density noconstant nocorr nodecomposition nodiagnostic nodisplay nofunctions nograph \
    nomodelsummary nomoments noprint one_sided_hp_filter optim parallel periods plot_priors plot_shock_decomp \
    posterior_max_subsample_draws posterior_nograph posterior_sampler_options posterior_sampling_method print \
    prior_draws prior_interval prior_mc pruning qz_zero_threshold raftery_lewis_diagnostics raftery_lewis_qrs \
    relative_irf replic rescale_prediction_error_covariance riccati_tol schur_vec_tol selected_variables_only \
    silent_optimizer simul simul_replic smoothed_state_uncertainty smoother smoother_redux solve_algo solve_maxit \
    solve_tolf solve_tolx spectral_density spectraldensity steady sub_draws sylvester sylvester_fixed_point_tol \
    taper_steps tex threads use_penalized_objective_for_hessian use_univariate_filters_if_singularity_is_detected \
    verbosity xls_range xls_sheet conf_sig dynarerandomstreams slowc";

pub(super) fn among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) fn is_harmless(option: &str) -> bool {
    among(HARMLESS, option) || option.starts_with("mh_")
}
