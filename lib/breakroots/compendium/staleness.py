"""Do the stored paper-scale results still come from this code? A quick run is tested against them."""

import numpy as np
import pandas as pd
from scipy import stats

from breakroots.compendium.ledger import FULL_SCALE, KEY, rate_se

FALSE_ALARM = 1e-3  # for a whole notebook: half is shared among its cells, half among its tables
RELATIVE_ROUNDING = 1e-4  # optimisers stop at slightly different points on different machines


def _rates(both: pd.DataFrame) -> pd.DataFrame:
    """Fisher's exact test of each rate, with the count's distance from its mean and its deviation."""
    scale, counts = both.kind.map(FULL_SCALE).astype(float), []
    for value, se, reps in (both.ours, both.se, both.reps), (both.ours_old, both.se_old, both.reps_old):
        # A standard error above the binomial one (a simulated critical value) means fewer effective draws.
        draws = np.maximum(1, np.round(reps * (rate_se(value, reps, scale) / se) ** 2))
        counts.append((np.round(value / scale * draws), draws))
    (hits, draws), (old_hits, old_draws) = counts
    law = (draws + old_draws, hits + old_hits, draws)
    tail = np.minimum(stats.hypergeom.cdf(hits, *law), stats.hypergeom.sf(hits - 1, *law))
    share = law[1] / law[0]
    deviation = np.sqrt(draws * share * (1 - share) * old_draws / (law[0] - 1))
    # The floor keeps a table of very rare events from being judged by a normal approximation.
    return both.assign(p=2 * tail, gap=hits - draws * share, sd=np.maximum(deviation, 0.5), slack=0.0)


def _values(both: pd.DataFrame) -> pd.DataFrame:
    """Means and quantiles. From few draws they are skewed and biased: hence the t law and the slack."""
    se = np.maximum(both.se, both.se_old * np.sqrt(both.reps_old / both.reps))
    gap = (both.ours - both.ours_old) / (np.hypot(se, both.se_old) + 1e-7 * abs(both.ours_old) + 1e-12)
    return both.assign(p=2 * stats.t.sf(abs(gap), np.clip(both.reps - 1, 1, 30)), gap=gap, sd=1.0, slack=0.5)


def _shift_pvalue(cells: pd.DataFrame) -> float:
    """Cells of one block may share their draws, so they count as perfectly correlated."""
    deviation = np.sqrt((cells.groupby("block").sd.sum() ** 2).sum())
    return 2 * stats.norm.sf((abs(cells.gap.sum()) - cells.slack.sum()) / deviation)


def disagreements(live: pd.DataFrame, stored: pd.DataFrame) -> list[str]:
    """One line for each cell or table where `live` and `stored` differ by more than chance."""
    both = live.merge(stored, "outer", on=KEY, suffixes=("", "_old"))
    changed = (both.kind != both.kind_old) | (both.published != both.published_old)
    changed |= (both.ours.isna() != both.ours_old.isna()) | (both.reps.isna() != both.reps_old.isna())
    lines = [
        f"{exhibit}: {len(cells)} cells were added, removed or redefined"
        for exhibit, cells in both[changed].groupby("exhibit")
    ]
    both = both[~changed & both.ours.notna()]
    exact, random = both[both.reps.isna()], both[both.reps.notna()]
    wrong = [exact[~np.isclose(exact.ours, exact.ours_old, rtol=RELATIVE_ROUNDING, atol=1e-9)]]
    if len(random):
        random = pd.concat([_rates(random[random.kind != "value"]), _values(random[random.kind == "value"])])
        wrong.append(random[random.p < FALSE_ALARM / 2 / len(random)])
        tables = random.groupby(["exhibit", "kind"])
        lines += [
            f"{exhibit}: the table as a whole has moved {'up' if cells.gap.sum() > 0 else 'down'}"
            for (exhibit, _), cells in tables
            if _shift_pvalue(cells) < FALSE_ALARM / 2 / len(tables)
        ]
    return lines + [
        f"{cell.exhibit} [{cell.row} | {cell.column}]: {cell.ours:.6g} now, {cell.ours_old:.6g} stored"
        for cells in wrong
        for cell in cells.itertuples()
    ]
