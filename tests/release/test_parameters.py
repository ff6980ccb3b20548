"""Today's notebooks take every parameter that a release gave them, from plain papermill.

One run a notebook sets those of all the releases. The values are small, to keep the runs short.
"""

import pytest

import breakroots as br
from scratch_notebooks import invoke

from .test_program_0_1 import files, succeed, write_files

STANDARD = {"profile": "quick", "jobs": 1, "scheduler": None, "out": "out", "check": False}
OWN = STANDARD | {"data_file": "flow.xlsx", "column": "other", "log": True, "freq": "M", "missing": "drop"}
QUARTERLY = {"marriages_file": "q.csv", "tobacco_file": "q.csv"}
NOTEBOOKS = {
    "00_start_here.ipynb": STANDARD | {"T": 80, "d": 0.6, "ar": 0.5, "jump": 4, "break_fraction": 0.4},
    "01_double_frequency_fourier_df.ipynb": OWN
    | {"T": 60, "rho": 0.5, "height": 4, "max_frequency": 2, "replications": 50, "B": 19, "trend": "ct"},
    "02_unattended_breaks.ipynb": OWN
    | QUARTERLY
    | {"T": 48, "break_size": 2, "break_fraction": 0.25, "sigma_eta": 0.2, "sigma_kappa": 1, "lags": 4}
    | {"period": 4, "trend": "c"},
    "03_fractional_roots_fourier_trends.ipynb": OWN
    | {"T": 60, "d": 0.8, "n_waves": 2, "gnp_file": "gnp.csv"},
    "04_long_memory_or_breaks.ipynb": OWN
    | {"T": 80, "d": 0.7, "shift": 3, "slope_change": 0.1, "break_fraction": 0.4, "ar": 0.3}
    | {"models": "A", "gnp_file": "gdp.csv"},
    "05_head_to_head.ipynb": OWN | {"T": 80, "shift": 3, "d": 0.4, "prior": [1, 2, 1, 1], "trend": "c"},
    "06_your_data.ipynb": OWN
    | {"all_columns": False, "period": 1, "seed": 1, "sheet": "Data", "dayfirst": True, "decimal": None}
    | {"encoding": None, "diff": True, "start": 1991, "end": "1997-06", "trend": "c"},
    "audit/02_unattended_breaks.ipynb": STANDARD | QUARTERLY,
    "audit/03_fractional_roots_fourier_trends.ipynb": STANDARD | {"gnp_file": "gnp.csv"},
    "audit/04_long_memory_or_breaks.ipynb": STANDARD | {"gnp_file": "gdp.csv"},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", NOTEBOOKS, ids=lambda name: name.partition("_")[0])
def test_a_notebook_takes_its_released_parameters(name, tmp_path):
    write_files()
    # Bundled series stand in for the files that a user would have.
    br.load("us_gnp_quarterly")["1950Q1":"2000Q4"].to_csv("q.csv")
    br.load("us_gnp_per_capita").to_csv("gnp.csv")
    br.load("us_gdp_since_1869").to_csv("gdp.csv")
    assert invoke("init", "mine").exit_code == 0
    words = []
    for key, value in NOTEBOOKS[name].items():
        words += ["-y", f"{key}: {value}"] if isinstance(value, list) else ["-p", key, str(value)]
    succeed(f"mine/{name}", "done.ipynb", *words, module="papermill")
    assert any(file.startswith("results/") for file in files(tmp_path / "out"))
    if name.startswith("06"):
        assert {"tables/tests.csv", "tables/stories.tex"} <= files(tmp_path / "out")
