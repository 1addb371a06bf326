// Sample means in place of the steady state, with a trend and a measurement error.
var dy gap pinfobs;
varexo e_gap e_prices;
parameters slope;
slope = 0.2;
model(linear);
  dy = gap - gap(-1);
  gap = 1.2*gap(-1) - 0.4*gap(-2) + e_gap;
  pinfobs = 0.5*pinfobs(+1) + 0.3*pinfobs(-1) + slope*gap + e_prices;
end;
shocks; var e_gap = 0.3; var e_prices = 0.05; var dy = 0.1; end;
varobs dy pinfobs;
estimated_params; slope, 0.2; end;
observation_trends; pinfobs(slope/10); end;
estimation(datafile='observed.csv', mode_compute=0, smoother,
  plot_priors=0, consider_all_endogenous, nograph, prefilter=1);
shock_decomposition(parameter_set=calibration, nograph) pinfobs;
