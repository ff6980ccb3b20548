"""How often the tests beside a diagnosis reject a true null, in percent, when the series has seasons.

python -m tools.seasonal_size [SERIES]     the table in docs/report.md; 400 series a cell by default
"""

import sys

import numpy as np
import pandas as pd

from breakroots.diagnosis import tests
from breakroots.inputs.series import prepare
from breakroots.processes import arfima, gaussian

DESIGNS = {"quarterly": (4, 100), "monthly": (12, 144), "weekly": (52, 260)}  # period and length
TRUE_AT_D = {
    1.0: [tests.ADF, tests.FOURIER, tests.ZIVOT_ANDREWS],
    0.0: [tests.KPSS, tests.STATIONARITY, tests.WHITTLE, tests.ONE_BREAK, tests.SMOOTH, tests.SEASONAL],
    0.4: [tests.QU],
}
DRAWS = 99
PATTERN_SIZE = 2  # the standard deviation of the seasonal means; that of the shocks is 1


def rejections(period: int, length: int, d: float, names: list[str], count: int) -> pd.Series:
    """Among I(d) series with normal shocks and a fixed pattern. A test that could not run is left out."""
    rng = np.random.default_rng([period, round(10 * d)])
    pvalues = []
    for seed, values in enumerate(arfima(gaussian(rng, count, length), d)):
        pattern = np.resize(PATTERN_SIZE * rng.standard_normal(period), length)
        battery = tests.Battery(prepare(values + pattern), period, "c", seed, DRAWS)
        pvalues.append(battery.table(names).set_index("name").pvalue)
    table = pd.DataFrame(pvalues)
    return 100 * (table <= tests.LEVEL).sum() / table.count()


def main(count: int = 400) -> None:
    for name, (period, length) in DESIGNS.items():
        sizes = [rejections(period, length, d, names, count) for d, names in TRUE_AT_D.items()]
        print(f"{name}, T = {length}\n{pd.concat(sizes).round(1).to_string(header=False)}\n", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
