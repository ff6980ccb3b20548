"""Our forecasts beside statsforecast's, on real series. docs/forecasts.md has the results.

python -m tools.forecasts --fred-md current.csv --every 4
"""

import time
from pathlib import Path

import click
import numpy as np
import pandas as pd

import breakroots as br
from breakroots.simulation.parallel import one_thread
from tools.forecasts.cases import Case, competition, fred_md
from tools.forecasts.peers import PEERS, peer_forecast
from tools.forecasts.scores import scored, summary

# Would the forecasts be better if the probabilities were less sure, or more?
OTHER_WEIGHTS = {
    "equal weights": np.ones_like,
    "square roots of the probabilities": np.sqrt,
    "the leading story alone": lambda shares: shares == shares.max(),
}


def our_forecasts(case: Case) -> dict[str, tuple[np.ndarray, float]]:
    start, steps = time.process_time(), len(case.future)
    posterior = br.fit(case.past, period=case.period)
    averaged = posterior.forecast(steps).to_numpy().T
    seconds = time.process_time() - start
    shares = posterior.probabilities
    by_story = [posterior.forecast(steps, story=name).to_numpy().T for name in shares.index]
    mixed = {
        name: np.average(by_story, axis=0, weights=weigh(shares)) for name, weigh in OTHER_WEIGHTS.items()
    }
    return {"breakroots": (averaged, seconds)} | {name: (each, np.nan) for name, each in mixed.items()}


def compare(cases: list[Case]) -> pd.DataFrame:
    rows = []
    for case in cases:
        peers = {name: peer_forecast(name, case.past, len(case.future), case.period) for name in PEERS}
        for method, (forecast, seconds) in (our_forecasts(case) | peers).items():
            rows.append(
                {"method": method, "series": case.series, **scored(forecast, case.future), "seconds": seconds}
            )
    return summary(pd.DataFrame(rows))


@click.command()
@click.option("--fred-md", "fred_file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--collection", type=click.Choice(["M3", "M1", "Tourism"]), default="M3", show_default=True)
@click.option("--kind", "kinds", type=click.Choice(["yearly", "quarterly", "monthly"]), multiple=True)
@click.option("--every", type=click.IntRange(1), default=1, help="Take every n-th series of the collection.")
def main(fred_file: Path | None, collection: str, kinds: tuple[str, ...], every: int) -> None:
    """By default all three kinds are measured. AutoARIMA takes an hour on all M3's monthly series."""
    kinds = kinds or (() if fred_file else ("yearly", "quarterly", "monthly"))
    sets = {f"{collection} {kind}": competition(collection, kind)[::every] for kind in kinds}
    if fred_file:
        sets["FRED-MD"] = fred_md(fred_file)
    for name, cases in sets.items():
        with one_thread():
            print(
                f"{name}, {len(cases)} forecasts\n{compare(cases).round(3).to_string(na_rep='')}\n",
                flush=True,
            )


if __name__ == "__main__":
    main()
