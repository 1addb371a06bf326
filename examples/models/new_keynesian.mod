// The smallest New Keynesian economy: a spending curve, a Phillips curve and a policy rule.
// Its variables are per cent a quarter; the three observed series are per cent a year.

var gap prices interest demand technology markup growth inflation rate;
varexo e_demand e_technology e_markup e_policy;
parameters beta sigma kappa indexation phi_pi phi_gap smoothing rho_demand rho_markup
           mean_growth mean_inflation mean_real_rate;

beta = 0.995;   sigma = 2;   kappa = 0.05;   indexation = 0.4;
phi_pi = 1.7;   phi_gap = 0.2;   smoothing = 0.8;
rho_demand = 0.8;   rho_markup = 0.4;
mean_growth = 2.5;   mean_inflation = 2.5;   mean_real_rate = 1.5;

model(linear);
  [name='spending']
  gap = gap(+1) - (interest - prices(+1))/sigma + demand;
  [name='Phillips curve']
  prices - indexation*prices(-1) = beta*(prices(+1) - indexation*prices) + kappa*gap + markup;
  [name='policy rule']
  interest = smoothing*interest(-1) + (1 - smoothing)*(phi_pi*prices + phi_gap*gap) + e_policy;

  demand     = rho_demand*demand(-1) + e_demand;
  markup     = rho_markup*markup(-1) + e_markup;
  technology = e_technology;

  growth    = mean_growth + 4*(gap - gap(-1) + technology);
  inflation = mean_inflation + 4*prices;
  rate      = mean_inflation + mean_real_rate + 4*interest;
end;

shocks;
  var e_demand;     stderr 0.15;
  var e_technology; stderr 0.5;
  var e_markup;     stderr 0.1;
  var e_policy;     stderr 0.15;
end;

varobs growth inflation rate;

estimated_params;
  sigma,          gamma_pdf,  2,    0.5;
  kappa,          gamma_pdf,  0.05, 0.03;
  indexation,     beta_pdf,   0.4,  0.15;
  phi_pi,         gamma_pdf,  1.7,  0.25, 1;
  phi_gap,        gamma_pdf,  0.2,  0.1;
  smoothing,      beta_pdf,   0.8,  0.1;
  rho_demand,     beta_pdf,   0.8,  0.1;
  rho_markup,     beta_pdf,   0.4,  0.15;
  mean_growth,    normal_pdf, 2.5,  1;
  mean_inflation, normal_pdf, 2.5,  1;
  mean_real_rate, normal_pdf, 1.5,  1;
  stderr e_demand,     inv_gamma_pdf, 0.15, inf;
  stderr e_technology, inv_gamma_pdf, 0.5,  inf;
  stderr e_markup,     inv_gamma_pdf, 0.1,  inf;
  stderr e_policy,     inv_gamma_pdf, 0.15, inf;
end;

stoch_simul(order=1, irf=20, nograph);
