// Smets and Wouters' own options for the filter.
@#include "../medium.mod"
estimation(datafile='observed.csv', mode_compute=0, smoother,
  plot_priors=0, consider_all_endogenous, nograph, lik_init=2, presample=4);
shock_decomposition(parameter_set=calibration, nograph) dy;
