// The open economy of Adolfson, Laseen, Linde and Villani (2007), Journal of International Economics 72(2),
// with the 13 observed series of Gerard and Nimark (2008), RBA Research Discussion Paper 2008-02.
//
// The equations and the values assigned, which are posterior means for the euro area, follow model EA_SR07
// of the Macroeconomic Model Data Base. Variables are per cent deviations from the balanced growth path,
// with quantities divided by the permanent technology. Estimate with the options `demean`, since the
// observed series have mean zero here, and `measurement_error: 0.05`.
//
// Gerard and Nimark publish neither equations nor priors, so these are choices made here:
//  1. The measurement equations, with the real wage in growth rates.
//  2. The priors. They are in the range usual for this model, and are not either paper's.
//  3. Trend growth and the tax rates are fixed: demeaned data say almost nothing about them.
//  4. Adolfson et al. drive the foreign economy by a VAR(4) and fiscal policy by a VAR(2) and two AR(1)s,
//     all fitted beforehand for the euro area. To serve any country, the foreign economy is here a
//     recursive VAR(1) and government spending an AR(1), both estimated with the rest, and tax rates, which
//     are not observed, are constant. That also cuts the state from 47 variables to 31. Set the switch
//     below to 1 for the original processes.

@#define original_processes = 0

var
  pi_d pi_mc pi_mi pi_x pi_c  // inflation: home goods, imported consumption and investment, exports, consumer prices
  mc_d mc_x                   // real marginal cost of home producers and of exporters
  p_mc p_mi p_x               // import prices relative to home goods; export price relative to foreign prices
  y c invest h n w            // output, consumption, investment, hours, employment, real wage
  k s rk q                    // capital services; the stock at the end of the quarter; its rental rate and price
  lambda r                    // marginal utility of income; policy rate
  de x a                      // nominal depreciation; real exchange rate (up is a depreciation); foreign assets
  pi_star y_star r_star g     // foreign inflation, output and interest rate; government spending
  z eps v z_star              // technology: trend growth, stationary, investment-specific, foreign relative to home
  u_c u_h u_a u_mc u_mi u_x   // shifts in consumption, wages, the risk premium and three mark-ups
  pi_target
@#if original_processes
  tau_k tau_w tau_y tau_c     // taxes on capital, payrolls, labour income and consumption
@#endif
  // Observed. Growth, inflation and interest are per cent a year; the last two are 100 times a log.
  gdp_growth consumption_growth investment_growth export_growth import_growth wage_growth inflation rate
  foreign_growth foreign_inflation foreign_rate real_exchange_rate employment;

varexo
  e_z e_eps e_v e_z_star e_c e_h e_a e_d e_mc e_mi e_x e_target e_r e_g e_pi_star e_y_star e_r_star
@#if original_processes
  e_tau_k e_tau_w e_tau_y e_tau_c
@#endif
  ;

parameters
  beta alpha delta G M sigma A_L Lambda_w omega_c omega_i eta_c nu psi S_g T_y T_c T_k T_w rho_target
  theta_w theta_d theta_mc theta_mi theta_x theta_n iota_w iota_d iota_mc iota_mi iota_x
  Lambda_d Lambda_mc Lambda_mi eta_i eta_f b phi phi_a rho_r f_pi f_dpi f_x f_y f_dy
  rho_z rho_eps rho_v rho_z_star rho_c rho_h rho_a rho_mc rho_mi rho_x
  rho_g rho_pi_star rho_y_star rho_r_star f_pi_star f_y_star;

// Fixed
beta = 0.999;   alpha = 0.29;   delta = 0.013;
G = 1.005;   M = 1.01;                        // gross growth of technology and of money
sigma = 1;   A_L = 7.5;   Lambda_w = 1.05;    // inverse Frisch elasticity, weight on work, wage mark-up
omega_c = 0.31;   omega_i = 0.55;             // weights on imports in consumption and investment
eta_c = 5;                                    // elasticity between home and imported consumption goods
nu = 1;   psi = 1e6;                          // share of wages borrowed, cost of utilisation
S_g = 0.2037;   T_y = 0.1771;   T_c = 0.1249;   T_k = 0.135;   T_w = 0.197;
rho_target = 0.975;

// Estimated: Calvo probabilities, indexation, mark-ups, trade elasticities
theta_w = 0.690;   theta_d = 0.891;   theta_mc = 0.444;   theta_mi = 0.721;   theta_x = 0.612;   theta_n = 0.787;
iota_w  = 0.497;   iota_d  = 0.217;   iota_mc  = 0.220;   iota_mi  = 0.231;   iota_x  = 0.185;
Lambda_d = 1.222;   Lambda_mc = 1.633;   Lambda_mi = 1.275;   eta_i = 1.696;   eta_f = 1.486;
// habit, cost of changing investment, slope of the risk premium; the policy rule; persistences
b = 0.708;   phi = 8.670;   phi_a = 0.252;
rho_r = 0.881;   f_pi = 1.730;   f_dpi = 0.310;   f_x = -0.009;   f_y = 0.104;   f_dy = 0.128;
rho_z = 0.698;   rho_eps = 0.886;   rho_v = 0.720;   rho_z_star = 0.992;   rho_c = 0.892;
rho_h = 0.676;   rho_a = 0.955;   rho_mc = 0.970;   rho_mi = 0.963;   rho_x = 0.886;
// choice 4, at the prior means
rho_g = 0.85;   rho_pi_star = 0.5;   rho_y_star = 0.85;   rho_r_star = 0.8;   f_pi_star = 1.5;   f_y_star = 0.125;

model(linear);
  // The steady state
  # R    = (M - T_k*beta)/((1 - T_k)*beta);
  # R_w  = nu*R + 1 - nu;
  # P_c  = (1 - omega_c + omega_c*Lambda_mc^(1 - eta_c))^(1/(1 - eta_c));
  # P_i  = (1 - omega_i + omega_i*Lambda_mi^(1 - eta_i))^(1/(1 - eta_i));
  # S_c  = omega_c*(Lambda_mc/P_c)^(1 - eta_c);       // import shares of spending
  # S_i  = omega_i*(Lambda_mi/P_i)^(1 - eta_i);
  # R_k  = P_i*(G - beta*(1 - delta))/((1 - T_k)*beta);
  # W    = (1 - alpha)*((alpha/R_k)^alpha/Lambda_d)^(1/(1 - alpha))/R_w;
  # K_h  = alpha*G*W*R_w/((1 - alpha)*R_k);           // capital per hour
  # Y_h  = (K_h/G)^alpha/Lambda_d;
  # I_k  = 1 - (1 - delta)/G;                         // investment per unit of capital
  # A_c  = (1 - omega_c)*P_c^eta_c;                   // home and imported goods per unit of each basket
  # B_c  = omega_c*(P_c/Lambda_mc)^eta_c;
  # A_i  = (1 - omega_i)*P_i^eta_i;
  # B_i  = omega_i*(P_i/Lambda_mi)^eta_i;
  # C_h  = ((1 - S_g)*Y_h - (A_i + B_i)*I_k*K_h)/(A_c + B_c);
  # H    = ((1 - T_y)*W*(G - beta*b)/(Lambda_w*(1 + T_w)*A_L*(1 + T_c)*(G - b)*P_c*C_h))^(1/(1 + sigma));
  # C    = C_h*H;
  # Y    = Y_h*H;
  # K    = K_h*H;
  # I    = I_k*K;
  # X    = B_c*C + B_i*I;                             // exports, equal to imports
  # J    = beta*(1 - delta)/G;
  # t_k  = T_k/(1 - T_k);
  # B_w  = (Lambda_w*sigma + Lambda_w - 1)/((1 - beta*theta_w)*(1 - theta_w));
  # D_w  = B_w*(1 + beta*theta_w^2) - sigma*Lambda_w;

  // Written in terms of other variables, so that the state stays small
  # p_c      = S_c*p_mc;                              // prices of the two baskets
  # p_i      = S_i*p_mi;
  # r_w      = nu*R/R_w*r(-1);                        // cost of the loans that pay wages
  # pi_c_lag = (1 - S_c)*pi_d(-1) + S_c*pi_mc(-1);
  # x_lag    = -S_c*p_mc(-1) - p_x(-1) - mc_x(-1);
  # ex       = y_star + z_star - eta_f*p_x;           // export and import volumes
  # ex_lag   = y_star(-1) + z_star(-1) - eta_f*p_x(-1);
  # im       = (B_c*C*(c - eta_c*(1 - S_c)*p_mc) + B_i*I*(invest - eta_i*(1 - S_i)*p_mi))/X;
  # im_lag   = (B_c*C*(c(-1) - eta_c*(1 - S_c)*p_mc(-1)) + B_i*I*(invest(-1) - eta_i*(1 - S_i)*p_mi(-1)))/X;
@#if original_processes
  # tax_wedge   = T_y/(1 - T_y)*tau_y + T_w/(1 + T_w)*tau_w;
  # tax_c       = T_c/(1 + T_c)*tau_c;
  # tax_k       = t_k*tau_k;
  # tax_k_ahead = t_k*tau_k(+1);
@#else
  # tax_wedge   = 0;
  # tax_c       = 0;
  # tax_k       = 0;
  # tax_k_ahead = 0;
@#endif

  // Phillips curves for home goods, the two imports and exports. The home mark-up shock is white noise.
  (1 + beta*iota_d)*(pi_d - pi_target - e_d)
    = beta*(pi_d(+1) - rho_target*pi_target) + iota_d*(pi_d(-1) - pi_target) - beta*iota_d*(1 - rho_target)*pi_target
      + (1 - theta_d)*(1 - beta*theta_d)/theta_d*mc_d;
  (1 + beta*iota_mc)*(pi_mc - pi_target - u_mc)
    = beta*(pi_mc(+1) - rho_target*pi_target) + iota_mc*(pi_mc(-1) - pi_target) - beta*iota_mc*(1 - rho_target)*pi_target
      - (1 - theta_mc)*(1 - beta*theta_mc)/theta_mc*(mc_x + p_x + p_mc);
  (1 + beta*iota_mi)*(pi_mi - pi_target - u_mi)
    = beta*(pi_mi(+1) - rho_target*pi_target) + iota_mi*(pi_mi(-1) - pi_target) - beta*iota_mi*(1 - rho_target)*pi_target
      - (1 - theta_mi)*(1 - beta*theta_mi)/theta_mi*(mc_x + p_x + p_mi);
  (1 + beta*iota_x)*(pi_x - pi_target - u_x)
    = beta*(pi_x(+1) - rho_target*pi_target) + iota_x*(pi_x(-1) - pi_target) - beta*iota_x*(1 - rho_target)*pi_target
      + (1 - theta_x)*(1 - beta*theta_x)/theta_x*mc_x;

  // Costs and relative prices
  rk   = w + r_w + h - k + z;
  mc_d = alpha*rk + (1 - alpha)*(w + r_w) - eps;
  mc_x = mc_x(-1) + pi_d - pi_x - de;
  p_mc = p_mc(-1) + pi_mc - pi_d;
  p_mi = p_mi(-1) + pi_mi - pi_d;
  p_x  = p_x(-1) + pi_x - pi_star;
  pi_c = (1 - S_c)*pi_d + S_c*pi_mc;
  x    = -p_c - p_x - mc_x;

  // Wages
  D_w*(w - u_h)
    = B_w*theta_w*(w(-1) + beta*w(+1) - (pi_d - pi_target) + beta*(pi_d(+1) - rho_target*pi_target)
                   + iota_w*(pi_c_lag - pi_target) - beta*iota_w*(pi_c - rho_target*pi_target))
      + (Lambda_w - 1)*(sigma*h - lambda + tax_wedge);

  // Consumption, investment, bonds, capital and its use, interest parity.
  // As in the data base, u_c(+1) and the v in the capital stock keep a scale of their own.
  (G^2 + beta*b^2)*(c - u_c)
    = b*G*(c(-1) + beta*c(+1) - z + beta*z(+1)) - (G - beta*b)*(G - b)*(lambda + p_c + tax_c) - beta*b*(G - b)*u_c(+1);
  (1 + beta)*(invest - v) = invest(-1) + beta*invest(+1) - z + beta*z(+1) + (q - p_i)/(G^2*phi);
  lambda = lambda(+1) - z(+1) - pi_d(+1) + (1 - beta*T_k/M)*r - (1 - beta/M)*tax_k_ahead;
  q = lambda(+1) - lambda - z(+1) + J*q(+1) + (1 - J)*(rk(+1) - tax_k_ahead);
  s = (1 - I_k)*(s(-1) - z) + I_k*invest + v;
  k = s(-1) + (rk - tax_k)/psi;
  r - r_star = de(+1) - phi_a*a + u_a;

  // Production, the market for home goods, foreign assets, and employment, which follows hours slowly
  y   = Lambda_d*(eps + alpha*(k - z) + (1 - alpha)*h);
  Y*y = A_c*C*(c + eta_c*p_c) + A_i*I*(invest + eta_i*p_i) + S_g*Y*g + X*ex + (1 - T_k)*R_k*K/G*(k - s(-1));
  a   = R/M*a(-1) + X*(ex - im + p_x);
  (1 + beta)*n = n(-1) + beta*n(+1) + (1 - theta_n)*(1 - beta*theta_n)/theta_n*(h - n);

  // Monetary policy
  r = rho_r*r(-1) + (1 - rho_r)*(pi_target + f_pi*(pi_c_lag - pi_target) + f_y*y(-1) + f_x*x_lag)
      + f_dpi*(pi_c - pi_c_lag) + f_dy*(y - y(-1)) + e_r;

  // Driving processes
  z         = rho_z*z(-1) + e_z;
  eps       = rho_eps*eps(-1) + e_eps;
  v         = rho_v*v(-1) + e_v;
  z_star    = rho_z_star*z_star(-1) + e_z_star;
  u_c       = rho_c*u_c(-1) + e_c;
  u_h       = rho_h*u_h(-1) + e_h;
  u_a       = rho_a*u_a(-1) + e_a;
  u_mc      = rho_mc*u_mc(-1) + e_mc;
  u_mi      = rho_mi*u_mi(-1) + e_mi;
  u_x       = rho_x*u_x(-1) + e_x;
  pi_target = rho_target*pi_target(-1) + e_target;
@#if original_processes
  pi_star = 0.1762*pi_star(-1) + 0.2798*y_star(-1) - 0.2080*r_star(-1) + 0.2644*pi_star(-2) - 0.1566*y_star(-2) + 0.0812*r_star(-2)
          + 0.3586*pi_star(-3) + 0.0419*y_star(-3) + 0.2397*r_star(-3) + 0.0274*pi_star(-4) - 0.0561*y_star(-4) - 0.0878*r_star(-4)
          + e_pi_star;
  y_star = -0.0628*pi_star(-1) + 1.0482*y_star(-1) + 0.2843*r_star(-1) + 0.1531*pi_star(-2) - 0.1304*y_star(-2) - 0.5787*r_star(-2)
          - 0.1653*pi_star(-3) + 0.1009*y_star(-3) + 0.4756*r_star(-3) + 0.1359*pi_star(-4) - 0.2141*y_star(-4) - 0.2811*r_star(-4)
          + e_y_star;
  r_star  = 0.3216*pi_star(-1) + 0.1327*y_star(-1) + 0.9193*r_star(-1) + 0.1433*pi_star(-2) - 0.2009*y_star(-2) - 0.1952*r_star(-2)
          - 0.0967*pi_star(-3) + 0.1684*y_star(-3) + 0.2152*r_star(-3) - 0.0791*pi_star(-4) - 0.1606*y_star(-4) - 0.1158*r_star(-4)
          - 0.0258/0.2585*e_pi_star + 0.0567/0.3375*e_y_star + e_r_star;
  tau_y =  1.5745*tau_y(-1) + 0.0640*tau_c(-1) - 0.0395*g(-1) - 0.6462*tau_y(-2) + 0.0371*tau_c(-2) - 0.0178*g(-2) + e_tau_y;
  tau_c =  0.0366*tau_y(-1) + 0.7623*tau_c(-1) + 0.0286*g(-1) - 0.0295*tau_y(-2) + 0.2120*tau_c(-2) - 0.0526*g(-2) + e_tau_c;
  g     = -0.0485*tau_y(-1) + 0.0538*tau_c(-1) + 0.5621*g(-1) + 0.1051*tau_y(-2) - 0.1395*tau_c(-2) + 0.1993*g(-2) + e_g;
  tau_k = 0.9*tau_k(-1) + e_tau_k;
  tau_w = 0.9*tau_w(-1) + e_tau_w;
@#else
  pi_star = rho_pi_star*pi_star(-1) + e_pi_star;
  y_star  = rho_y_star*y_star(-1) + e_y_star;
  r_star  = rho_r_star*r_star(-1) + (1 - rho_r_star)*(f_pi_star*pi_star + f_y_star*y_star) + e_r_star;
  g       = rho_g*g(-1) + e_g;
@#endif

  // What is observed
  gdp_growth         = 4*(y - y(-1) + z);
  consumption_growth = 4*(c - c(-1) + z);
  investment_growth  = 4*(invest - invest(-1) + z);
  export_growth      = 4*(ex - ex_lag + z);
  import_growth      = 4*(im - im_lag + z);
  wage_growth        = 4*(w - w(-1) + z);
  inflation          = 4*pi_c;
  rate               = 4*r;
  foreign_growth     = 4*(y_star - y_star(-1) + z_star - z_star(-1) + z);
  foreign_inflation  = 4*pi_star;
  foreign_rate       = 4*r_star;
  real_exchange_rate = x;
  employment         = n;
end;

shocks;
  var e_z;       stderr 0.137;
  var e_eps;     stderr 0.519;
  var e_v;       stderr 0.469;
  var e_z_star;  stderr 0.217;
  var e_c;       stderr 0.157;
  var e_h;       stderr 0.098;
  var e_a;       stderr 0.183;
  var e_d;       stderr 0.132;
  var e_mc;      stderr 2.882;
  var e_mi;      stderr 0.354;
  var e_x;       stderr 1.124;
  var e_target;  stderr 0.053;
  var e_r;       stderr 0.135;
  var e_g;       stderr 0.4148;
  var e_pi_star; stderr 0.2585;
  var e_y_star;  stderr 0.3375;
  var e_r_star;  stderr 0.2257;
@#if original_processes
  var e_tau_k;   stderr 1;
  var e_tau_w;   stderr 1;
  var e_tau_y;   stderr 0.1324;
  var e_tau_c;   stderr 0.1430;
@#endif
end;

varobs gdp_growth consumption_growth investment_growth export_growth import_growth wage_growth inflation rate
       foreign_growth foreign_inflation foreign_rate real_exchange_rate employment;

estimated_params;
  theta_w,   beta_pdf,   0.675, 0.05;
  theta_d,   beta_pdf,   0.675, 0.05;
  theta_mc,  beta_pdf,   0.5,   0.1;
  theta_mi,  beta_pdf,   0.5,   0.1;
  theta_x,   beta_pdf,   0.5,   0.1;
  theta_n,   beta_pdf,   0.675, 0.1;
  iota_w,    beta_pdf,   0.5,   0.15;
  iota_d,    beta_pdf,   0.5,   0.15;
  iota_mc,   beta_pdf,   0.5,   0.15;
  iota_mi,   beta_pdf,   0.5,   0.15;
  iota_x,    beta_pdf,   0.5,   0.15;
  Lambda_d,  gamma_pdf,  1.2,   0.1, 1;    // the last number is the lower end
  Lambda_mc, gamma_pdf,  1.2,   0.1, 1;
  Lambda_mi, gamma_pdf,  1.2,   0.1, 1;
  eta_i,     gamma_pdf,  1.5,   0.25, 1;
  eta_f,     gamma_pdf,  1.5,   0.25;
  b,         beta_pdf,   0.65,  0.1;
  phi,       normal_pdf, 7.694, 1.5;
  phi_a,     inv_gamma_pdf, 0.02, inf;
  rho_r,     beta_pdf,   0.8,   0.05;
  f_pi,      normal_pdf, 1.7,   0.1;
  f_dpi,     normal_pdf, 0.3,   0.1;
  f_x,       normal_pdf, 0,     0.05;
  f_y,       normal_pdf, 0.125, 0.05;
  f_dy,      normal_pdf, 0.0625, 0.05;

  rho_z,      beta_pdf, 0.85, 0.1;
  rho_eps,    beta_pdf, 0.85, 0.1;
  rho_v,      beta_pdf, 0.85, 0.1;
  rho_z_star, beta_pdf, 0.85, 0.1;
  rho_c,      beta_pdf, 0.85, 0.1;
  rho_h,      beta_pdf, 0.85, 0.1;
  rho_a,      beta_pdf, 0.85, 0.1;
  rho_mc,     beta_pdf, 0.85, 0.1;
  rho_mi,     beta_pdf, 0.85, 0.1;
  rho_x,      beta_pdf, 0.85, 0.1;

  stderr e_z,      inv_gamma_pdf, 0.2,  inf;
  stderr e_eps,    inv_gamma_pdf, 0.7,  inf;
  stderr e_v,      inv_gamma_pdf, 0.2,  inf;
  stderr e_z_star, inv_gamma_pdf, 0.4,  inf;
  stderr e_c,      inv_gamma_pdf, 0.2,  inf;
  stderr e_h,      inv_gamma_pdf, 0.2,  inf;
  stderr e_a,      inv_gamma_pdf, 0.05, inf;
  stderr e_d,      inv_gamma_pdf, 0.3,  inf;
  stderr e_mc,     inv_gamma_pdf, 0.3,  inf;
  stderr e_mi,     inv_gamma_pdf, 0.3,  inf;
  stderr e_x,      inv_gamma_pdf, 0.3,  inf;
  stderr e_target, inv_gamma_pdf, 0.05, inf;
  stderr e_r,      inv_gamma_pdf, 0.15, inf;

@#if !original_processes
  rho_g,       beta_pdf,   0.85,  0.1;
  rho_pi_star, beta_pdf,   0.5,   0.15;
  rho_y_star,  beta_pdf,   0.85,  0.1;
  rho_r_star,  beta_pdf,   0.8,   0.1;
  f_pi_star,   normal_pdf, 1.5,   0.25;
  f_y_star,    normal_pdf, 0.125, 0.05;
  stderr e_g,       inv_gamma_pdf, 0.5,  inf;
  stderr e_pi_star, inv_gamma_pdf, 0.25, inf;
  stderr e_y_star,  inv_gamma_pdf, 0.35, inf;
  stderr e_r_star,  inv_gamma_pdf, 0.15, inf;
@#endif
end;

stoch_simul(order=1, irf=20, nograph);
