"""A count may be one of NumPy's integers, as it is when it comes from an array or a table."""

from functools import partial

import numpy as np
import pytest

import breakroots as br
from breakroots import batch, processes

Y = np.random.default_rng(0).standard_normal((2, 300)).cumsum(axis=1)
y = Y[0]


def mean_of(n, jobs):
    run = br.monte_carlo(np.random.Generator.random, float, n(127), chunk=n(100), rng=n(1), jobs=jobs)
    return run.mean.iloc[0], run.se.iloc[0], run.reps * 100


def outcome(test, *arguments, **counts):
    def call(n):
        result = test(y, *arguments, **{name: n(value) for name, value in counts.items()})
        return result.stat, result.pvalue

    return call


drawn = partial(outcome, reps=127, rng=1)
CALLS = {
    "monte_carlo": lambda n: mean_of(n, jobs=n(1)),
    "diagnose": lambda n: br.diagnose(br.load("nile")[:30].to_frame(), period=n(1), jobs=n(1)).adf,
    "fdf": drawn(br.fdf, 1, lags=2, remove_seasons=4),
    "fourier_df": drawn(br.fourier_df, max_lags=2, max_frequency=2),
    "sb_fdf": drawn(br.sb_fdf, 1, lags=1, break_index=120),
    "stationarity": drawn(br.stationarity, period=4, bandwidth=8),
    "robinson": drawn(partial(br.robinson, errors="ar"), order=2, chebyshev=2),
    "bai_perron": drawn(br.bai_perron, lags=1, breaks=2, max_breaks=3),
    "estimate_d": outcome(partial(br.estimate_d, errors="ar", inference="none"), order=2, chebyshev=2),
    "qu": drawn(br.qu, bandwidth=100),
    "local_whittle": outcome(br.local_whittle, bandwidth=100),
    "critical_values": lambda n: batch.FDF(1, lags=n(1)).critical_values(n(127), reps=n(127))["5%"],
    "CramerVonMises": lambda n: batch.CramerVonMises(n(100), n(100)).isf(0.05),
    "probabilities": lambda n: np.asarray(batch.probabilities(Y[:1, :40], period=n(4))),
    "forecast": lambda n: br.fit(y[:40], period=n(4)).forecast(n(127), rng=n(1)).to_numpy(),
    "impulse_response": lambda n: br.fit(y[:40]).impulse_response(n(127)).to_numpy(),
    "resample": lambda n: batch.resample(Y, n(127), max_order=n(2), rng=n(1)),
    "gaussian": lambda n: processes.gaussian(n(1), n(2), n(127)),
    "realistic_errors": lambda n: processes.realistic_errors(n(1), n(2), n(127)),
    "seasonal_walk": lambda n: processes.seasonal_walk(n(1), n(2), n(127), n(4), [n(1)]),
    "ramp": lambda n: processes.ramp(n(127), 0.5),
}


@pytest.mark.parametrize("kind", [np.int64, np.int32, np.int8])
@pytest.mark.parametrize("name", CALLS)
def test_it_gives_what_pythons_integer_gives(name, kind):
    np.testing.assert_array_equal(CALLS[name](kind), CALLS[name](int))
