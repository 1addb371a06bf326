"""The benchmark workloads in NumPy, SciPy, statsmodels and Dynare. Each returns its CPU seconds and its answer."""

import itertools
import math
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from numpy.typing import NDArray
from scipy import linalg, optimize, special, stats
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

Array = NDArray[np.float64]
Timed = tuple[float, float]

ROOT = Path(__file__).resolve().parent.parent
US = pd.read_csv(ROOT / "data/us_quarterly.csv", index_col="date")


def lagged(values: Array, lags: int) -> Array:
    """Row t holds a constant and the values at t, t - 1, and so on."""
    padded = np.vstack([np.full((lags, values.shape[1]), np.nan), values])
    return np.hstack([np.ones((len(values), 1))] + [padded[lags - j : len(padded) - j] for j in range(lags)])


def break_regressions(horizon: int) -> Iterator[tuple[Array, Array, int]]:
    """Each specification's regressors at t, its dependent variable at t + horizon, and its number of variables."""
    us = US.loc["1979Q1":"2007Q3"]
    data = pd.DataFrame({"p": 400 * np.log(us.deflator).diff(), "y": 400 * np.log(us.gdp).diff(), "r": us.tbill})
    bases = [pd.DataFrame(0.0, data.index, data.columns), data, data.ewm(alpha=0.05, adjust=False).mean()]
    for names, base, lags in itertools.product(["p", "py", "pr", "pyr"], bases, range(1, 5)):
        gaps = (data - base.shift(1))[list(names)].to_numpy()
        yield lagged(gaps, lags), (data.p.shift(-horizon) - base.p).to_numpy(), len(names)


# Positions from 1979Q1 of the 37 first dependent dates, and of the 48 dates forecast.
STARTS, DATES = np.arange(7, 44), np.arange(67, 115)


def breaks_numpy(_: Path) -> Timed:
    """Running cross-products, with every start and origin of a specification solved in one batch."""
    began = time.process_time()
    for h in range(1, 5):
        columns = []
        for x, y, m in break_regressions(h):
            both = np.column_stack([x, y])
            both[np.isnan(both).any(axis=1)] = 0
            running = np.einsum("ti,tj->tij", both, both).cumsum(axis=0)
            moments = running[DATES - 2 * h, None] - running[STARTS - h - 1]
            xx, xy, now = moments[..., :-1, :-1], moments[..., :-1, -1], x[DATES - h, None]
            b, spread = np.moveaxis(np.linalg.solve(xx, np.stack(np.broadcast_arrays(xy, now), axis=-1)), -1, 0)
            df = xx[..., 0, 0] - x.shape[1] - m + 1
            variance = (moments[..., -1, -1] - np.vecdot(xy, b)) * (1 + np.vecdot(now, spread)) / df
            columns.append(stats.t.logpdf(y[DATES - h, None], df, np.vecdot(now, b), np.sqrt(variance)))
        scores = np.hstack(columns)
        record = np.zeros_like(scores)
        record[h:] = scores.cumsum(axis=0)[:-h]
        answer = special.logsumexp(special.log_softmax(record, axis=1) + scores, axis=1).mean()
    return time.process_time() - began, answer


def breaks_statsmodels(_: Path) -> Timed:
    """OLS and its prediction error, one fit at a time. One start in 37 at one horizon is timed, and scaled up."""
    began = time.process_time()
    for (x, y, _m), date in itertools.product(break_regressions(1), DATES):
        rows = slice(STARTS[18] - 1, date - 1)
        sm.OLS(y[rows], x[rows]).fit().get_prediction(x[date - 1]).se_obs.item()
    return (time.process_time() - began) * 37 * 4, math.nan


def gibbs_lapack(_: Path) -> Timed:
    """The textbook sampler, which factors the precision of all 203 coefficients in every iteration."""
    began, random = time.process_time(), np.random.default_rng(1)
    growth = 400 * np.log(US[["deflator", "gdp", "consumption", "investment"]]).diff()
    data = growth.join(US[["tbill", "unemployment", "bond10"]]).loc["1992Q1":"2007Q3"].to_numpy()
    regressors, y = lagged(data, 4), data[4:]
    x, (n, m), k = regressors[3:-1], y.shape, regressors.shape[1]
    s = np.array([math.sqrt(sm.OLS(y[:, i], lagged(data[:, [i]], 4)[3:-1]).fit().scale) for i in range(m)])
    first = np.where(np.eye(m, dtype=bool), 0.5, 0.1 * np.outer(s, 1 / s))
    prior = np.hstack([1000 * s[:, None]] + [first / lag for lag in range(1, 5)]).ravel() ** -2
    centre = np.zeros((m, k))
    centre[[4, 5, 6], [5, 6, 7]] = 0.9
    xx, yx, precision, forecasts = x.T @ x, y.T @ x, np.diag(s**-2), []
    for _iteration in range(20_000):
        joint = np.kron(precision, xx)
        joint[np.diag_indices(m * k)] += prior
        upper = linalg.cholesky(joint.T, overwrite_a=True, check_finite=False)
        pull = (precision @ yx).ravel() + prior * centre.ravel()
        noisy = linalg.solve_triangular(upper, pull, trans="T", check_finite=False) + random.standard_normal(m * k)
        b = linalg.solve_triangular(upper, noisy, check_finite=False).reshape(m, k)
        errors = y - x @ b.T
        root = random.standard_normal((n, m)) @ np.linalg.inv(np.linalg.cholesky(errors.T @ errors))
        precision = root.T @ root
        forecasts.append(b[0] @ regressors[-1])
    return time.process_time() - began, float(np.mean(forecasts[500:]))


def weights_scipy(_: Path) -> Timed:
    """Rolling least squares, then SLSQP with an exact gradient at every origin."""
    us = pd.read_csv(ROOT / "data/us_monthly.csv", index_col="date")
    began = time.process_time()
    ip, jobs = (1200 * np.log(us[name]).diff().to_numpy() for name in ("ip", "payrolls"))
    dates = range(us.index.get_loc("1970-03"), us.index.get_loc("2016-02") + 1)
    others = [[], [np.log(us.housing_starts)], [us.hours], [us.bond10 - us.fed_funds], [jobs]]
    density = np.empty((len(dates), len(others)))
    for member, other in enumerate(others):
        x = lagged(np.column_stack([ip, *other]), 2)
        for row, t in enumerate(dates):
            b, squares, *_rest = np.linalg.lstsq(x[t - 121 : t - 1], ip[t - 120 : t])
            variance = squares[0] / (120 - len(b))
            density[row, member] = math.exp(-0.5 * (ip[t] - x[t - 1] @ b) ** 2 / variance) / math.sqrt(
                math.tau * variance
            )

    def loss(w: Array, past: Array) -> tuple[float, Array]:
        pooled = past @ w
        return -np.log(pooled).mean(), -(1 / pooled) @ past / len(past)

    simplex = {"bounds": [(0, 1)] * 5, "constraints": optimize.LinearConstraint(np.ones(5), 1, 1), "tol": 1e-12}
    scores = []
    for row in range(1, len(dates)):
        past = density[max(0, row - 180) : row]
        best = optimize.minimize(loss, np.full(5, 0.2), (past,), "SLSQP", jac=True, **simplex).x
        scores.append(math.log(density[row] @ best))
    return time.process_time() - began, float(np.mean(scores[-372:]))


def factors_statsmodels(_: Path) -> Timed:
    """DynamicFactorMQ, for the same 25 iterations."""
    monthly = pd.read_csv(ROOT / "data/us_monthly.csv", index_col="date")
    monthly.index = pd.PeriodIndex(monthly.index, freq="M")
    rates = ["unemployment", "fed_funds", "tbill", "bond10"]
    levels = np.log(monthly.drop(columns=rates)).join(monthly[rates])
    changes = pd.concat([levels.diff(months).add_suffix(f"_{months}") for months in range(1, 7)], axis=1)
    gdp = (400 * np.log(US[["gdp"]]).diff()).set_axis(pd.PeriodIndex(US.index, freq="Q")).loc["1985Q1":"2015Q4"]
    began = time.process_time()
    shape = {"factor_multiplicities": 4, "factor_orders": 2, "idiosyncratic_ar1": False}
    fit = DynamicFactorMQ(changes.loc["1985-01":"2016-02"], endog_quarterly=gdp, **shape).fit(
        disp=False, maxiter=25, tolerance=0
    )
    return time.process_time() - began, float(fit.predict("2016-03", "2016-03").gdp.iloc[0])


def dsge_statsmodels(_: Path) -> Timed:
    """The compiled Kalman filter alone, on an arbitrary system of the model's size: 27 states and 7 series."""
    random = np.random.default_rng(1)
    system = {
        "design": random.normal(size=(7, 27)),
        "transition": random.normal(scale=0.15, size=(27, 27)),
        "selection": random.normal(size=(27, 7)),
        "state_cov": np.eye(7),
    }
    kalman = KalmanFilter(k_endog=7, k_states=27, k_posdef=7, tolerance=0, **system)
    kalman.bind(random.normal(size=(156, 7)))
    kalman.initialize_known(np.zeros(27), np.eye(27))
    began = time.process_time()
    for _evaluation in range(2000):
        kalman.loglike()
    return time.process_time() - began, math.nan


def dsge_dynare(folder: Path) -> Timed:
    """Dynare on Octave, on the data that dsge.rhai saved. 100 evaluations are timed, and scaled up."""
    observed = pd.read_csv(folder / "observed.csv", index_col="date")
    (folder / "observed_data.m").write_text("".join(f"{name} = {observed[name].tolist()}';\n" for name in observed))
    model = (ROOT / "tests/models/medium.mod").read_text().split("\nsteady;")[0]
    (folder / "timed.mod").write_text(f"""{model}
        estimation(datafile=observed_data, mode_compute=0, mh_replic=0, plot_priors=0, nograph);
        verbatim;
        options_.qz_criterium = 1 - 1e-6;
        x = get_all_parameters(estim_params_, M_); bounds = prior_bounds(bayestopt_, options_.prior_trunc);
        began = cputime;
        for i = 1:100, dsge_likelihood(x, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, bounds, oo_); end
        fprintf('seconds %f\\n', cputime - began);
        end;
        """)
    command = ["octave", "--no-gui", "--eval", "dynare timed"]
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return 20 * float(printed.split("seconds ")[-1].split()[0]), math.nan
