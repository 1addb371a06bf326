//! Mutated model files must be read or refused, never panic, and never give a number that is not finite.

use super::*;
use crate::model::Settings;
use crate::model::dsge::scanner::{Scanner, Token};

const MIXED: &str = r#"@#define lands = ["h", "f"]
@#define twice(x) = 2*x
@#for land in lands
var y_@{land} ${y}$ (long_name='out'); varexo e_@{land};
@#endfor
var k; parameters a b; predetermined_variables k;
rate = 0.04; disp('it''s'); if rate > 0, x = [1 2]'; end
a = 1/(1 + rate); set_param_value('b', 0.5)
model;
# g = exp(y_h(-1))^a;
@#for (i, land) in [(n, lands[n]) for n in 1:length(lands) when n > 0]
@#if i == 1 && defined(lands)
[name='home'] y_@{land} = b*log(g) + e_@{land}(-@{twice(i)});
@#else
y_@{land} = b*y_@{land}(+1) + EXPECTATION(-1)(y_h) + e_@{land};
@#endif
@#endfor
[dynamic] k(+1) = 0.5*k + 1 + y_f/STEADY_STATE(k);
[static] k = 2;
end;
steady_state_model; t = 1; k = 2*t; end;
shocks; var e_h = 1; var e_f; stderr 2; corr e_h, e_f = 0.1; var k = 1; end;
varobs k y_f; estimated_params; b, 0.4, 0, 1, beta_pdf, 0.5, 0.1, 0, 1; a, weibull_pdf, 1, 0.1; end;
estimated_params_bounds; a, 0, 2; end;
verbatim;
plot(x)
end;
estimation(order=1, optim=('a', 1)) k;
"#;

const PROJECT: &str = r#"// --+ options: -Dslow -Dv=[0.1, 0.9] +--
var y g; varexo e u; parameters rho mu;
load('kinds.mat', 'p'); s = load('kinds'); load kinds
v = [0.2, @{v[2]} ... and more
 3; 1 -1 s.m(3, 1)]'; v(2, 1) = 0.6; w = 0:0.1:1; rho = 0;
for i = 1:length(w)
if i == 2, continue, elseif i > 3 && ~(i ~= 4), break; else rho = rho + w(i)*v(1); end
end
mu = p.rho*cos(pi);
model; y = y(-1) + g + e; log(g) - log(g(-1)) = rho*(mu - g(-1)) + u; end;
initval; g = mu; end;
steady_state_model; g = mu; y = 0; end;
steady(nocheck);
shocks; var e; stderr 0.1*abs(g); var u = 1; end;
options_.qz_criterium = 1.000001;
stoch_simul(order=1);
varobs y; observation_trends; y(mu/2); end;
estimated_params; rho, 0.5, -1, 1; stderr e, 1; end;
set_param_value('mu', -0.8); try, plot(y); catch, end
if 0, estimation(lik_init=2); end
options_.prefilter = 0;
estimation(diffuse_filter, presample=1, prior_trunc=0, mode_file=ar_mode);
"#;

const ODDITIES: &str = "0 -1 1e308 1e-320 inf nan 2000 ( ) [ ] { } ; , = ^ ' \" $ # @ @{ @# \\\\ ... /* */ % \n é \u{a0} end; \
    (-1) (+2) (0) model; loglinear diff( inv_gamma2_pdf uniform_pdf overwrite periods (array) (string) if for else end break load run(' options_. .' : | & in \0";

fn pieces(text: &str) -> Vec<&str> {
    let (mut scanner, mut cuts) = (Scanner::new(text), vec![0]);
    while scanner.peek() != Token::End {
        cuts.push(scanner.offset());
        scanner.advance();
    }
    cuts.push(text.len());
    cuts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}

/// Whether the text got as far as a solution.
fn exercise(text: &str) -> bool {
    let path = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models/mutant.mod"));
    let Ok(model) = Dsge::parse(text, path, DsgeOptions::default()) else { return false };
    let declared = &model.equations.declared;
    assert!(!model.log_prior().is_nan());
    if model.equations.size > 100 {
        return false;
    }
    let data = frame(&model.observed, 4, |t, i| (t + i) as f64);
    let likelihood = model.log_likelihood(&data, &Settings::default());
    if let (Ok(_), Ok(smoothed)) = (&likelihood, model.smoothed(&data, &Settings::default(), None)) {
        let values = |name: &&str| smoothed.get(name).unwrap().values().to_vec();
        assert!(smoothed.names().iter().flat_map(values).all(f64::is_finite));
    }
    let paths =
        declared.shocks.first().and_then(|shock| model.impulse_responses(shock, &declared.variables[..1], 3).ok());
    let figures = [likelihood.ok(), model.variance(&declared.variables[0]).ok()];
    assert!(figures.iter().flatten().chain(paths.iter().flatten().flatten()).all(|value| value.is_finite()));
    paths.is_some()
}

/// How many of the mutants were solved.
fn fuzz(seed: u64, cases: usize) -> usize {
    let (sources, oddities) =
        ([MIXED, MIXED, PROJECT, PROJECT, NK, RBC].map(pieces), ODDITIES.split(' ').collect::<Vec<_>>());
    let mut stream = Stream::new(seed, "fuzz");
    let mut solved = 0;
    for _ in 0..cases {
        let mut text = sources[stream.index(sources.len())].clone();
        for _ in 0..=stream.index(3) {
            let (at, other) = (stream.index(text.len()), &sources[stream.index(sources.len())]);
            let (from, oddity) = (stream.index(other.len()), oddities[stream.index(oddities.len())]);
            let is_number = |piece: &&mut &str| piece.starts_with(|first: char| first.is_ascii_digit());
            match stream.index(7) {
                0 => drop(text.drain(at..text.len().min(at + 1 + stream.index(6)))),
                1 => text.insert(at, oddity),
                2 => text[at] = oddity,
                3 => text[at] = text[stream.index(text.len())],
                4 => drop(text.splice(at..at, other[from..].iter().copied().take(stream.index(20)))),
                _ => text[at..]
                    .iter_mut()
                    .find(is_number)
                    .into_iter()
                    .for_each(|piece| *piece = oddities[stream.index(7)]),
            }
        }
        let text = text.concat();
        let outcome = std::panic::catch_unwind(|| exercise(&text));
        solved += usize::from(outcome.unwrap_or_else(|_| panic!("on this file:\n{text}")));
    }
    solved
}

#[test]
fn mutated_files_are_read_or_refused() {
    assert!(exercise(MIXED), "{}", refusal(MIXED));
    assert!(exercise(PROJECT));
    assert!(fuzz(1, 1_500) > 100);
}

#[test]
#[ignore = "takes several minutes"]
fn many_more_mutated_files_are_read_or_refused() {
    assert!(fuzz(2, 200_000) > 10_000);
}
