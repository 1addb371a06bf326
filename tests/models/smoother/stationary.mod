// Lagged shocks, and gaps in the data.
@#include "../medium.mod"
estimation(datafile='observed.csv', mode_compute=0, smoother,
  plot_priors=0, consider_all_endogenous, nograph);
shock_decomposition(parameter_set=calibration, nograph) dy;
