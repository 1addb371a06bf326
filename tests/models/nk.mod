// A three-equation New Keynesian economy, linear, with three observed series.
// Everything is in per cent per quarter.

var
  gap       // output less its flexible-price level
  infl      // inflation less its mean
  rate      // policy rate less its mean
  demand    // AR(1) shifter of spending
  tech      // AR(1) growth of technology, less its mean
  dy pinfobs robs;   // observed: output growth, inflation, policy rate

varexo e_demand e_tech e_policy;

parameters
  risk_av     // inverse of the intertemporal elasticity of substitution
  slope       // slope of the Phillips curve
  index_w     // indexation of prices to last quarter's inflation
  resp_infl resp_gap inertia    // policy rule
  rho_demand rho_tech
  mean_growth mean_infl mean_real;

risk_av     = 2.0;
slope       = 0.1;
index_w     = 0.3;
resp_infl   = 1.5;
resp_gap    = 0.125;
inertia     = 0.75;
rho_demand  = 0.85;
rho_tech    = 0.4;
mean_growth = 0.45;
mean_infl   = 1.0;
mean_real   = 0.6;

model(linear);
  # disc   = 1/(1 + mean_real/100);
  # w_fwd  = disc/(1 + disc*index_w);
  # w_back = index_w/(1 + disc*index_w);

  // Spending, prices, policy
  gap  = gap(+1) - (rate - infl(+1) - tech(+1))/risk_av + demand;
  infl = w_fwd*infl(+1) + w_back*infl(-1) + slope*gap;
  rate = inertia*rate(-1) + (1 - inertia)*(resp_infl*infl + resp_gap*gap) + e_policy;

  // Driving processes
  demand = rho_demand*demand(-1) + e_demand;
  tech   = rho_tech*tech(-1) + e_tech;

  // What is observed. The constants give these three a non-zero steady state.
  dy      = mean_growth + gap - gap(-1) + tech;
  pinfobs = mean_infl + infl;
  robs    = mean_infl + mean_real + rate;
end;

shocks;
  var e_demand; stderr 0.15;
  var e_tech;   stderr 0.8;
  var e_policy; stderr 0.3;
  var pinfobs;  stderr 0.2;    // measurement error
end;

varobs dy pinfobs robs;

estimated_params;
  // name, shape, mean, standard deviation
  risk_av,     gamma_pdf,  2.0,  0.5;
  slope,       gamma_pdf,  0.1,  0.05;
  index_w,     beta_pdf,   0.5,  0.15;
  // name, start, lower bound, upper bound, shape, mean, standard deviation
  resp_infl,   1.5, 0.5, 4, normal_pdf, 1.5, 0.25;
  // name, start, shape, mean, standard deviation
  inertia,     0.75, beta_pdf, 0.7, 0.1;
  // name, shape, (no mean), (no standard deviation), lower end, upper end
  rho_tech,    uniform_pdf, , , -0.5, 1;
  // the short form again
  resp_gap,    gamma_pdf,  0.125, 0.05;
  rho_demand,  beta_pdf,   0.7,  0.1;
  mean_growth, normal_pdf, 0.4,  0.1;
  mean_infl,   gamma_pdf,  0.9,  0.25;
  mean_real,   gamma_pdf,  0.5,  0.2;
  stderr e_demand, inv_gamma_pdf, 0.2, 0.2;
  stderr e_tech,   inv_gamma_pdf, 0.7, inf;
  stderr e_policy, inv_gamma_pdf, 0.25, 2;
  stderr pinfobs,  inv_gamma_pdf, 0.2, 0.1;
end;

steady;
check;
stoch_simul(order=1, irf=12, nograph);
