// An observed level with a unit root.
var level trend drift gap pinfobs;
varexo e_trend e_drift e_gap e_prices;
parameters slope;
slope = 0.2;
model(linear);
  level = trend + gap;
  trend = trend(-1) + drift + e_trend;
  drift = 0.8*drift(-1) + e_drift;
  gap = 1.2*gap(-1) - 0.4*gap(-2) + e_gap;
  pinfobs = 0.5*pinfobs(+1) + 0.3*pinfobs(-1) + slope*gap + e_prices;
end;
shocks; var e_trend = 0.1; var e_drift = 0.01; var e_gap = 0.3; var e_prices = 0.05; end;
varobs level pinfobs;
estimated_params; slope, 0.2; end;
estimation(datafile='observed.csv', mode_compute=0, smoother,
  plot_priors=0, consider_all_endogenous, nograph, diffuse_filter);
shock_decomposition(parameter_set=calibration, nograph) level;
