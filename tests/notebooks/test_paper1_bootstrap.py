"""What notebook 01 teaches about p-values, checked through the public function.

The notebooks run the statistic and the sieve on batches; users reach them through `fourier_df`.
"""

import numpy as np
import pytest
from scipy import stats

import breakroots as br
from breakroots.processes import arfima, step

LENGTH = 100


def rejections(batch, **options):
    """With 19 draws a 5% test rejects when the statistic is the lowest of twenty."""
    return sum(br.fourier_df(y, reps=19, rng=i, **options).pvalue <= 0.05 for i, y in enumerate(batch))


def fits_five_percent(count, reps):
    return stats.binomtest(int(count), reps, 0.05).pvalue > 0.001


def shocks(reps, seed):
    return np.random.default_rng(seed).standard_normal((reps, LENGTH))


def test_the_sieve_holds_its_size_only_if_each_draw_searches_again():
    walks = shocks(400, 1).cumsum(axis=1)
    assert fits_five_percent(rejections(walks, lags=0, inference="bootstrap"), 400)
    held = 0
    for i, y in enumerate(walks):
        pair = br.fourier_df(y, lags=0, inference="none").frequencies
        held += (
            br.fourier_df(y, frequencies=pair, lags=0, inference="bootstrap", reps=19, rng=i).pvalue <= 0.05
        )
    assert held > 0.1 * 400


def test_the_default_is_more_powerful_than_the_sieve():
    stationary = arfima(shocks(200, 2), ar=0.7)
    assert rejections(stationary) > rejections(stationary, inference="bootstrap") + 20


@pytest.mark.slow
def test_the_wild_bootstrap_repairs_the_size_after_a_fall_in_variance():
    walks = (shocks(500, 3) * (1 - 2 / 3 * step(LENGTH, 0.2))).cumsum(axis=1)
    assert fits_five_percent(rejections(walks, inference="wild"), 500)
    assert rejections(walks, lags=0, inference="bootstrap") > 0.08 * 500


@pytest.mark.parametrize(("pair", "invariant"), [((1, 1), True), ((2.5, 2.5), True), ((1, 2), False)])
@pytest.mark.parametrize("lags", [0, 2])
def test_waves_in_the_level_drop_out_only_at_equal_frequencies(pair, invariant, lags):
    walk, angle = shocks(1, 4)[0].cumsum(), 2 * np.pi * np.arange(1, LENGTH + 1) / LENGTH
    bent = walk + 3 * np.sin(pair[0] * angle) + 5 * np.cos(pair[1] * angle)
    before, after = (
        br.fourier_df(y, frequencies=pair, lags=lags, inference="none").stat for y in (walk, bent)
    )
    assert (after == pytest.approx(before)) == invariant


def test_a_line_added_to_the_series_changes_neither_tau_nor_its_draws():
    y = arfima(shocks(1, 5), ar=0.8)[0]
    flat, sloped = (
        br.fourier_df(x, trend="ct", lags=0, inference="bootstrap", reps=99)
        for x in (y, y + 7 + 0.3 * np.arange(LENGTH))
    )
    assert sloped.stat == pytest.approx(flat.stat)
    assert sloped.critical_values == pytest.approx(flat.critical_values)
