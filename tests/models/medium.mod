// The economy of Smets and Wouters (2007, American Economic Review 97(3)),
// linear, in per cent deviations from a balanced growth path.
// Names ending in _n belong to the same economy with flexible prices and wages
// and no mark-up shocks; policy reacts to out - out_n.

var
  out con inv hrs wage rent util kserv kstock tobin mcost infl rate
  out_n con_n inv_n hrs_n wage_n rent_n util_n kserv_n kstock_n tobin_n real_n
  tfp risk spend inveff policy push_p push_w
  dy dc dinve dw labobs pinfobs robs;

varexo e_tfp e_risk e_spend e_invest e_policy e_price e_wage;

parameters
  deprec markup_w spend_share kimball_p kimball_w
  rho_tfp rho_risk rho_spend rho_invest rho_policy rho_price rho_wage ma_price
  ma_wage adj_cost risk_av habit stick_w inv_frisch stick_p index_w index_p
  use_cost markup_p resp_infl inertia resp_gap resp_dgap mean_infl time_pref
  mean_hours mean_growth spend_tfp cap_share;

// Not estimated
deprec      = 0.025;
markup_w    = 1.5;
spend_share = 0.18;
kimball_p   = 10;
kimball_w   = 10;

// Estimated: the authors' posterior mode, to six decimals
rho_tfp     = 0.958774;   // persistence of productivity
rho_risk    = 0.182439;   // ... of the risk premium
rho_spend   = 0.976161;   // ... of outside spending
rho_invest  = 0.709569;   // ... of investment efficiency
rho_policy  = 0.127131;   // ... of the policy disturbance
rho_price   = 0.903807;   // ... of the price mark-up
rho_wage    = 0.971854;   // ... of the wage mark-up
ma_price    = 0.744872;   // moving-average term, price mark-up
ma_wage     = 0.888146;   // moving-average term, wage mark-up
adj_cost    = 5.488197;   // cost of changing investment
risk_av     = 1.395193;   // curvature of utility in consumption
habit       = 0.712401;   // external habit
stick_w     = 0.737541;   // chance that a wage is not reset
inv_frisch  = 1.919884;   // curvature of the disutility of work
stick_p     = 0.656266;   // chance that a price is not reset
index_w     = 0.591998;   // wage indexation
index_p     = 0.228354;   // price indexation
use_cost    = 0.547213;   // cost of varying utilisation, on (0,1)
markup_p    = 1.614980;   // gross price mark-up = 1 + fixed cost share
resp_infl   = 2.029467;   // policy: inflation
inertia     = 0.815325;   // policy: inertia
resp_gap    = 0.084687;   // policy: output gap
resp_dgap   = 0.222926;   // policy: change in the gap
mean_infl   = 0.817982;   // per cent per quarter
time_pref   = 0.160654;   // per cent per quarter
mean_hours  = -0.103065;  // level of observed hours
mean_growth = 0.432026;   // per cent per quarter
spend_tfp   = 0.526121;   // productivity news in outside spending
cap_share   = 0.192800;   // capital's share in production

model(linear);
  // The growth path
  # grow      = 1 + mean_growth/100;
  # real_ss   = (1 + time_pref/100)*grow^risk_av;      // gross real rate
  # disc      = grow/real_ss;                          // discounting net of growth
  # rent_ss   = real_ss - 1 + deprec;
  # wage_ss   = (1 - cap_share)*((cap_share/rent_ss)^cap_share/markup_p)^(1/(1 - cap_share));
  # k_to_y    = markup_p*(cap_share*wage_ss/((1 - cap_share)*rent_ss))^(1 - cap_share);
  # inv_share = (grow - 1 + deprec)*k_to_y;
  # con_share = 1 - spend_share - inv_share;
  # pay_to_c  = (1 - cap_share)*rent_ss*k_to_y/(cap_share*markup_w*con_share);

  // Reduced coefficients
  # hab     = habit/grow;
  # c_rate  = (1 - hab)/(risk_av*(1 + hab));
  # c_hrs   = (risk_av - 1)*pay_to_c/(risk_av*(1 + hab));
  # stiff   = adj_cost*grow^2;
  # keep    = (1 - deprec)/grow;
  # resale  = (1 - deprec)/real_ss;
  # use_el  = (1 - use_cost)/use_cost;
  # slope_p = (1 - stick_p)*(1 - disc*stick_p)/(stick_p*(1 + (markup_p - 1)*kimball_p));
  # slope_w = (1 - stick_w)*(1 - disc*stick_w)/(stick_w*(1 + (markup_w - 1)*kimball_w));

  // Spending
  out = con_share*con + inv_share*inv + rent_ss*k_to_y*util + spend;
  con = (hab*con(-1) + con(+1))/(1 + hab) - c_hrs*(hrs(+1) - hrs)
        - c_rate*(rate - infl(+1)) + risk;
  inv = (inv(-1) + disc*inv(+1) + tobin/stiff)/(1 + disc) + inveff;
  tobin = resale*tobin(+1) + (1 - resale)*rent(+1) - (rate - infl(+1)) + risk/c_rate;

  // Production
  out    = markup_p*(tfp + cap_share*kserv + (1 - cap_share)*hrs);
  kserv  = kstock(-1) + util;
  util   = use_el*rent;
  kstock = keep*kstock(-1) + (1 - keep)*(inv + stiff*inveff);
  rent + kserv = wage + hrs;
  mcost  = cap_share*rent + (1 - cap_share)*wage - tfp;

  // Prices, wages, policy
  infl = (index_p*infl(-1) + disc*infl(+1) + slope_p*mcost)/(1 + disc*index_p) + push_p;
  wage = (wage(-1) + index_w*infl(-1) - (1 + disc*index_w)*infl + disc*(wage(+1) + infl(+1))
          + slope_w*(inv_frisch*hrs + (con - hab*con(-1))/(1 - hab) - wage))/(1 + disc) + push_w;
  rate = inertia*rate(-1) + (1 - inertia)*(resp_infl*infl + resp_gap*(out - out_n))
         + resp_dgap*((out - out_n) - (out(-1) - out_n(-1))) + policy;

  // The flexible economy
  out_n = con_share*con_n + inv_share*inv_n + rent_ss*k_to_y*util_n + spend;
  con_n = (hab*con_n(-1) + con_n(+1))/(1 + hab) - c_hrs*(hrs_n(+1) - hrs_n)
          - c_rate*real_n + risk;
  inv_n = (inv_n(-1) + disc*inv_n(+1) + tobin_n/stiff)/(1 + disc) + inveff;
  tobin_n  = resale*tobin_n(+1) + (1 - resale)*rent_n(+1) - real_n + risk/c_rate;
  out_n    = markup_p*(tfp + cap_share*kserv_n + (1 - cap_share)*hrs_n);
  kserv_n  = kstock_n(-1) + util_n;
  util_n   = use_el*rent_n;
  kstock_n = keep*kstock_n(-1) + (1 - keep)*(inv_n + stiff*inveff);
  rent_n + kserv_n = wage_n + hrs_n;
  cap_share*rent_n + (1 - cap_share)*wage_n - tfp;     // no "=" means "= 0"
  wage_n = inv_frisch*hrs_n + (con_n - hab*con_n(-1))/(1 - hab);

  // Disturbances. The two mark-ups are ARMA(1,1), written with a lagged shock.
  tfp    = rho_tfp*tfp(-1) + e_tfp;
  risk   = rho_risk*risk(-1) + e_risk;
  spend  = rho_spend*spend(-1) + e_spend + spend_tfp*e_tfp;
  inveff = rho_invest*inveff(-1) + e_invest;
  policy = rho_policy*policy(-1) + e_policy;
  push_p = rho_price*push_p(-1) + e_price - ma_price*e_price(-1);
  push_w = rho_wage*push_w(-1) + e_wage - ma_wage*e_wage(-1);

  // What is observed
  dy      = mean_growth + out - out(-1);
  dc      = mean_growth + con - con(-1);
  dinve   = mean_growth + inv - inv(-1);
  dw      = mean_growth + wage - wage(-1);
  labobs  = mean_hours + hrs;
  pinfobs = mean_infl + infl;
  robs    = 100*(real_ss*(1 + mean_infl/100) - 1) + rate;
end;

shocks;
  var e_tfp;    stderr 0.451788;
  var e_risk;   stderr 0.242461;
  var e_spend;  stderr 0.520010;
  var e_invest; stderr 0.450107;
  var e_policy; stderr 0.239839;
  var e_price;  stderr 0.141124;
  var e_wage;   stderr 0.244392;
end;

varobs dy dc dinve dw labobs pinfobs robs;

// name, start, lower bound, upper bound, shape, mean, standard deviation
estimated_params;
  stderr e_tfp,     0.451788, 0.01, 3, inv_gamma_pdf, 0.1, 2;
  stderr e_risk,    0.242461, 0.025, 5, inv_gamma_pdf, 0.1, 2;
  stderr e_spend,   0.520010, 0.01, 3, inv_gamma_pdf, 0.1, 2;
  stderr e_invest,  0.450107, 0.01, 3, inv_gamma_pdf, 0.1, 2;
  stderr e_policy,  0.239839, 0.01, 3, inv_gamma_pdf, 0.1, 2;
  stderr e_price,   0.141124, 0.01, 3, inv_gamma_pdf, 0.1, 2;
  stderr e_wage,    0.244392, 0.01, 3, inv_gamma_pdf, 0.1, 2;
  rho_tfp,          0.958774, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  rho_risk,         0.182439, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  rho_spend,        0.976161, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  rho_invest,       0.709569, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  rho_policy,       0.127131, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  rho_price,        0.903807, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  rho_wage,         0.971854, 0.001, 0.9999, beta_pdf, 0.5, 0.2;
  ma_price,         0.744872, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  ma_wage,          0.888146, 0.01, 0.9999, beta_pdf, 0.5, 0.2;
  adj_cost,         5.488197, 2, 15, normal_pdf, 4, 1.5;
  risk_av,          1.395193, 0.25, 3, normal_pdf, 1.5, 0.375;
  habit,            0.712401, 0.001, 0.99, beta_pdf, 0.7, 0.1;
  stick_w,          0.737541, 0.3, 0.95, beta_pdf, 0.5, 0.1;
  inv_frisch,       1.919884, 0.25, 10, normal_pdf, 2, 0.75;
  stick_p,          0.656266, 0.5, 0.95, beta_pdf, 0.5, 0.1;
  index_w,          0.591998, 0.01, 0.99, beta_pdf, 0.5, 0.15;
  index_p,          0.228354, 0.01, 0.99, beta_pdf, 0.5, 0.15;
  use_cost,         0.547213, 0.01, 1, beta_pdf, 0.5, 0.15;
  markup_p,         1.614980, 1, 3, normal_pdf, 1.25, 0.125;
  resp_infl,        2.029467, 1, 3, normal_pdf, 1.5, 0.25;
  inertia,          0.815325, 0.5, 0.975, beta_pdf, 0.75, 0.1;
  resp_gap,         0.084687, 0.001, 0.5, normal_pdf, 0.125, 0.05;
  resp_dgap,        0.222926, 0.001, 0.5, normal_pdf, 0.125, 0.05;
  mean_infl,        0.817982, 0.1, 2, gamma_pdf, 0.625, 0.1;
  time_pref,        0.160654, 0.01, 2, gamma_pdf, 0.25, 0.1;
  mean_hours,      -0.103065, -10, 10, normal_pdf, 0, 2;
  mean_growth,      0.432026, 0.1, 0.8, normal_pdf, 0.4, 0.1;
  spend_tfp,        0.526121, 0.01, 2, normal_pdf, 0.5, 0.25;
  cap_share,        0.192800, 0.01, 1, normal_pdf, 0.3, 0.05;
end;

steady;
check;
stoch_simul(order=1, irf=12, nograph) dy dc dinve dw labobs pinfobs robs;
