// Correlated shocks, and a lead and a lag of two periods, in logs.
var output cons capital prod gov;
varexo e_prod e_gov;
parameters share;
share = 0.3;
model;
  output = prod*capital(-1)^share;
  1/cons = 0.96*(share*output(+1)/capital + 0.5)/cons(+1);
  capital = 0.5*capital(-1) + output - cons - gov*(cons(+2)/cons)^0.1;
  log(prod) = 0.1*log(1.3) + 1.1*log(prod(-1)) - 0.2*log(prod(-2)) + e_prod;
  log(gov) = 0.2*log(0.2) + 0.8*log(gov(-1)) + e_gov;
end;
initval; output = 1.1; cons = 0.6; capital = 0.6; prod = 1.3; gov = 0.2; end;
shocks; var e_prod; stderr 0.01; var e_gov; stderr 0.03; corr e_prod, e_gov = 0.3; end;
steady(tolf=1e-13);
varobs output cons;
estimated_params; share, 0.3; end;
estimation(datafile='observed.csv', mode_compute=0, smoother,
  plot_priors=0, consider_all_endogenous, nograph, order=1, loglinear);
shock_decomposition(parameter_set=calibration, nograph) capital;
