// NEMO, Norges Bank's small open economy, in the version of Bache, Jore, Mitchell and Vahey (2009),
// "Combining VAR and DSGE forecast densities", Norges Bank Working Paper 2009/23.
// Numbers in brackets are the equations of its appendix; values and priors are its Table 4.
//
// The appendix states each agent's problem. The first-order conditions are derived here: a comment gives
// each in levels, and the equation under it is its log-linear form. Variables are per cent deviations from
// the balanced growth path, with quantities divided by the permanent technology Z and prices by the price
// of the final good. The observed series have mean zero: estimate with the option `demean`.
//
// What the paper leaves open, and the choice made here:
//  1. The costs of changing prices and wages are Table 4's values times 100. Unscaled, a prior mean of 1
//     would pass more than all of a change in costs to prices within the quarter. Scaled, the Phillips
//     curve has slope 0.017 at the prior means.
//  2. A firm's cost of changing its price is a share of its market's revenue and uses up no goods.
//  3. Terms that the paper writes without a firm's or household's index are taken as given by it: last
//     quarter's consumption, investment rate, and price and wage inflation.
//  4. The second coefficient in (13), printed like the first, is Table 4's phi_2^M* = 0.
//  5. Exporters face the elasticity theta* between brands and mu* between countries. Importers are foreign
//     firms that set prices in the home currency, at the costs phi^M and phi_2^M.
//  6. Foreign inflation and the foreign interest rate are constant, as Table 4 has no shock to either.
//  7. In the steady state relative prices are one, trade is balanced and foreign assets are zero. Assets
//     in (19) are measured against a quarter's GDP.
//  8. Table 4 has no share for G. It is 0.4 of final demand and stands for all of it but private
//     consumption and business investment, the two parts that are observed.
//  9. phi^u1 in (8) is the steady-state rental rate over phi^u2. With Table 4's value of 1, utilisation
//     could not be one in the steady state, as the paper says it is.
// 10. Shocks to the elasticities theta and psi are in their own units, so that 1 moves theta from 6 to 7.
//     The investment shock in (10) is in per cent of the steady-state investment rate. The other shocks
//     are fractions: 0.01 is one per cent. Each sigma is the standard deviation of an innovation.
// 11. GDP is final demand less the cost of utilisation, plus net exports, at steady-state prices.
// 12. "Inv gam" is Dynare's inverse gamma of type 1, with the mean and standard deviation shown.

var
  a q m             // final good; the home and imported goods that go into it
  x t y             // exports; output of intermediate goods; GDP
  c lambda          // consumption and its marginal utility
  l w               // hours, real wage
  k u rk            // capital at the end of the quarter, its utilisation and rental rate
  ik pk             // investment over last quarter's capital; shadow price of capital
  mc                // real marginal cost
  pm px             // import price; export price relative to foreign prices
  pi_c pi_q pi_m pi_x pi_w    // inflation: final good, home goods, imports, exports, wages
  r r_planned       // interest rate; the part of next quarter's that the rule has already fixed
  rer b             // real exchange rate (up is a depreciation); foreign assets, per cent of GDP
  z z_l z_i z_b     // growth of Z; temporary productivity; investment shock; risk premium
  theta_hat psi_hat // elasticities between brands and between kinds of labour
  g y_star mc_star  // government spending; foreign output gap and marginal cost
  // Observed. Growth, inflation and interest are per cent a year; the last two are 100 times a log.
  gdp_growth consumption_growth investment_growth export_growth wage_growth
  inflation import_inflation rate real_exchange_rate hours;

varexo e_z e_r e_psi e_theta e_i e_l e_b e_mc_star e_y_star e_g;

parameters
  theta theta_star pi_z beta phi_i1 phi_b1 delta eta xi phi_x share_g cost_scale
  alpha psi zeta mu mu_star b_c phi_m phi_m2 phi_q phi_q2 phi_w phi_w2 phi_i2 phi_b2 phi_u2
  omega_r omega_pi omega_y omega_rer omega_dy omega_dpi
  rho_z rho_psi rho_theta rho_i rho_l rho_b rho_mc_star rho_y_star rho_g;

// Calibrated
theta      = 6;        // elasticity between home brands
theta_star = 6;        // and between traded brands
pi_z       = 1.0056;   // gross growth of Z
beta       = 0.9993;
phi_i1     = 1;        // cost of an unusual investment rate
phi_b1     = 1;        // upper limit of the premium on foreign debt
delta      = 0.018;
eta        = 0.6444;   // share of home goods in the final good
xi         = 0.7;      // elasticity between capital and labour
phi_x      = 0.5;      // cost of changing export prices, the paper's phi^M*
share_g    = 0.4;      // choice 8
cost_scale = 100;      // choice 1

// Estimated, here at their prior means. The persistences rho are the paper's lambda.
alpha = 0.3;   psi = 5.5;   zeta = 3;   mu = 1.1;   mu_star = 1.1;   b_c = 0.75;
phi_m = 1;   phi_m2 = 1;   phi_q = 1;   phi_q2 = 1;   phi_w = 1;   phi_w2 = 1;
phi_i2 = 10;   phi_b2 = 0.02;   phi_u2 = 0.5;
omega_r = 0.8;   omega_pi = 2;   omega_y = 0.2;   omega_rer = 0;   omega_dy = 0;   omega_dpi = 0;
rho_z = 0.85;   rho_psi = 0.85;   rho_theta = 0.85;   rho_i = 0.85;   rho_l = 0.85;
rho_b = 0.85;   rho_mc_star = 0.85;   rho_y_star = 0.85;   rho_g = 0.85;

model(linear);
  // The steady state, with GDP, the final good and intermediate output all equal to one
  # RK      = pi_z/beta - 1 + delta;           // rental rate
  # IK      = pi_z - 1 + delta;                // investment rate
  # MC      = (theta - 1)/theta;
  # share_k = alpha*(RK/MC)^(1 - xi);          // capital's share of costs
  # K       = share_k*MC/RK;                   // capital in use
  # share_i = IK*K;
  # share_c = 1 - share_i - share_g;
  # habit   = b_c/pi_z;

  // Written in terms of other variables, so that the state stays small
  # pq         = -(1 - eta)/eta*pm;            // from 1 = eta PQ^(1-mu) + (1-eta) PM^(1-mu)
  # investment = ik + k(-1) - z;
  # capital    = u + k(-1) - z;                // (7)
  # pi_c_lag   = eta*pi_q(-1) + (1 - eta)*pi_m(-1);

  // Final goods (3): Q = eta PQ^-mu A and M = (1-eta) PM^-mu A. Demand abroad has the same form.
  q    = a - mu*pq;
  m    = a - mu*pm;
  x    = y_star - mu_star*px;
  pi_c = eta*pi_q + (1 - eta)*pi_m;
  pm   = pm(-1) + pi_m - pi_c;
  px   = px(-1) + pi_x;

  // Production (6), at least cost: zL l = (1-alpha) (W/(zL MC))^-xi T and u K(-1) = alpha (RK/MC)^-xi T
  t       = (1 - share_k)*(z_l + l) + share_k*capital;
  z_l + l = t - xi*(w - z_l - mc);
  capital = t - xi*(rk - mc);

  // Utilisation (8): RK = phi_u1 phi_u2 exp(phi_u2 (u - 1))
  rk = phi_u2*u;

  // Capital (9) and investment (10), with kappa' the slope of kappa in I/K(-1) and D the real discount factor:
  //   1 = PK kappa'      PK = E D(+1) [RK u - gamma_u + PK (1 - delta + kappa - kappa' I/K(-1))](+1)
  k  = k(-1) - z + IK/pi_z*(ik + z_i);
  pk = IK*(phi_i1*ik + phi_i2*(ik - ik(-1)));
  pk = beta*pk(+1) + beta/pi_z*(RK*rk(+1) + IK*z_i(+1)) - (r - pi_c(+1));

  // Prices (12), (13). With G the elasticity of the cost gamma in this quarter's price and S the revenue:
  //   theta MC/P - (theta - 1) = G - E D(+1) S(+1)/S G(+1)
  phi_q*(pi_q - beta*pi_q(+1)) + phi_q2*(pi_q - pi_q(-1) - beta*(pi_q(+1) - pi_q))
    = ((theta - 1)*(mc - pq) - theta_hat)/cost_scale;
  phi_m*(pi_m - beta*pi_m(+1)) + phi_m2*(pi_m - pi_m(-1) - beta*(pi_m(+1) - pi_m))
    = (theta_star - 1)*(mc_star + rer - pm)/cost_scale;
  phi_x*(pi_x - beta*pi_x(+1)) = (theta_star - 1)*(mc - rer - px)/cost_scale;

  // Consumption (15) and home bonds (18): lambda = (1 - b_c/pi_z)/(C - b_c C(-1)), 1 = E D(+1) (1 + r)/pi(+1)
  lambda = -(c - habit*(c(-1) - z))/(1 - habit);
  lambda = lambda(+1) - z(+1) + r - pi_c(+1);

  // Wages (11), (16), (17), with S the wage bill:
  //   psi l^zeta/(lambda W) - (psi - 1)(1 - gamma_w) = G - E D(+1) S(+1)/S G(+1)
  phi_w*(pi_w - beta*pi_w(+1)) + phi_w2*(pi_w - pi_w(-1) - beta*(pi_w(+1) - pi_w))
    = ((psi - 1)*(zeta*l - lambda - w) - psi_hat)/cost_scale;
  w = w(-1) + pi_w - pi_c - z;

  // Foreign bonds (18), (19): 1 = E D(+1) (1 + r*)(1 - gamma_b) RER(+1)/(RER pi*). The budget
  // constraints of households, firms and the government add up to the balance of payments.
  r - pi_c(+1) = rer(+1) - rer - phi_b1*phi_b2/2*b - z_b;
  b = b(-1)/beta + (1 - eta)*(rer + px + x - pm - m);

  // Markets clear: T = Q + X and A = C + I + G + gamma_u K(-1)
  t = eta*q + (1 - eta)*x;
  a = share_c*c + share_i*investment + share_g*g + RK*K*u;
  y = a - RK*K*u + (1 - eta)*(x - m);

  // Monetary policy (20). All that the rule responds to is known a quarter ahead.
  r = r_planned(-1) + 100*e_r;
  r_planned = omega_r*r + (1 - omega_r)*(omega_pi*pi_c + omega_y*y + omega_rer*rer
                                         + omega_dpi*(pi_c - pi_c_lag) + omega_dy*(y - y(-1)));

  // Driving processes, in the units of choice 10
  z         = rho_z*z(-1) + 100*e_z;
  z_l       = rho_l*z_l(-1) + 100*e_l;
  z_i       = rho_i*z_i(-1) + e_i;
  z_b       = rho_b*z_b(-1) + 100*e_b;
  theta_hat = rho_theta*theta_hat(-1) + 100*e_theta/theta;
  psi_hat   = rho_psi*psi_hat(-1) + 100*e_psi/psi;
  g         = rho_g*g(-1) + 100*e_g;
  y_star    = rho_y_star*y_star(-1) + 100*e_y_star;
  mc_star   = rho_mc_star*mc_star(-1) + 100*e_mc_star;

  // The ten series of Table 3. Investment grows as its rate does, plus last quarter's growth of capital.
  gdp_growth         = 4*(y - y(-1) + z);
  consumption_growth = 4*(c - c(-1) + z);
  investment_growth  = 4*(ik - ik(-1) + IK/pi_z*(ik(-1) + z_i(-1)));
  export_growth      = 4*(y_star - y_star(-1) - mu_star*pi_x + z);
  wage_growth        = 4*(pi_w - pi_c);
  inflation          = 4*pi_c;
  import_inflation   = 4*pi_m;
  rate               = 4*r;
  real_exchange_rate = rer;
  hours              = l;
end;

shocks;
  var e_z;       stderr 0.005;
  var e_r;       stderr 0.0025;
  var e_psi;     stderr 1;
  var e_theta;   stderr 1;
  var e_i;       stderr 1;
  var e_l;       stderr 0.005;
  var e_b;       stderr 0.01;
  var e_mc_star; stderr 0.01;
  var e_y_star;  stderr 0.01;
  var e_g;       stderr 0.01;
end;

varobs gdp_growth consumption_growth investment_growth export_growth wage_growth
       inflation import_inflation rate real_exchange_rate hours;

estimated_params;
  alpha,     beta_pdf,      0.3,  0.02;
  psi,       inv_gamma_pdf, 5.5,  0.5;
  zeta,      inv_gamma_pdf, 3,    0.2;
  mu,        inv_gamma_pdf, 1.1,  0.2;
  mu_star,   inv_gamma_pdf, 1.1,  0.2;
  b_c,       beta_pdf,      0.75, 0.05;
  phi_m,     inv_gamma_pdf, 1,    1;
  phi_m2,    inv_gamma_pdf, 1,    1;
  phi_q,     inv_gamma_pdf, 1,    1;
  phi_q2,    inv_gamma_pdf, 1,    1;
  phi_w,     inv_gamma_pdf, 1,    1;
  phi_w2,    inv_gamma_pdf, 1,    1;
  phi_i2,    gamma_pdf,     10,   5;
  phi_b2,    inv_gamma_pdf, 0.02, 0.005;
  phi_u2,    inv_gamma_pdf, 0.5,  0.02;
  omega_r,   beta_pdf,      0.8,  0.05;
  omega_pi,  inv_gamma_pdf, 2,    0.1;
  omega_y,   normal_pdf,    0.2,  0.05;
  omega_rer, normal_pdf,    0,    0.05;
  omega_dy,  normal_pdf,    0,    0.05;
  omega_dpi, normal_pdf,    0,    0.05;

  stderr e_z,       inv_gamma_pdf, 0.005,  inf;
  stderr e_r,       inv_gamma_pdf, 0.0025, inf;
  stderr e_psi,     inv_gamma_pdf, 1,      inf;
  stderr e_theta,   inv_gamma_pdf, 1,      inf;
  stderr e_i,       inv_gamma_pdf, 1,      inf;
  stderr e_l,       inv_gamma_pdf, 0.005,  inf;
  stderr e_b,       inv_gamma_pdf, 0.01,   inf;
  stderr e_mc_star, inv_gamma_pdf, 0.01,   inf;
  stderr e_y_star,  inv_gamma_pdf, 0.01,   inf;
  stderr e_g,       inv_gamma_pdf, 0.01,   inf;

  rho_z,       beta_pdf, 0.85, 0.1;
  rho_psi,     beta_pdf, 0.85, 0.1;
  rho_theta,   beta_pdf, 0.85, 0.1;
  rho_i,       beta_pdf, 0.85, 0.1;
  rho_l,       beta_pdf, 0.85, 0.1;
  rho_b,       beta_pdf, 0.85, 0.1;
  rho_mc_star, beta_pdf, 0.85, 0.1;
  rho_y_star,  beta_pdf, 0.85, 0.1;
  rho_g,       beta_pdf, 0.85, 0.1;
end;

stoch_simul(order=1, irf=20, nograph);
