// A trend in an observed series.
@#include "../nk.mod"
estimated_params_init(use_calibration); end;
observation_trends; robs(-slope/5); end;
estimation(datafile='observed.csv', mode_compute=0, smoother,
  plot_priors=0, consider_all_endogenous, nograph);
shock_decomposition(parameter_set=calibration, nograph) robs;
