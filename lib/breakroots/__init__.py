"""Unit root, long memory or breaks? The names exported here are the public interface."""

from importlib.metadata import version

from . import _launch, _released  # noqa: F401 (_launch acts on import)
from .data import load, read_series, read_table
from .diagnosis.diagnose import Diagnosis, diagnose
from .methods.bai_perron import bai_perron
from .methods.estimate_d import estimate_d
from .methods.fdf import fdf
from .methods.fourier_df import fourier_df
from .methods.gph import gph
from .methods.local_whittle import local_whittle
from .methods.qu import qu
from .methods.robinson import robinson
from .methods.sb_fdf import sb_fdf
from .methods.stationarity import stationarity
from .model.posterior import Posterior, fit
from .processes import fracdiff
from .reporting.paper_table import tabulate
from .reporting.report import report
from .results.result import Result
from .simulation.runner import monte_carlo

__version__ = version("breakroots")
__all__ = [
    "Diagnosis",
    "Posterior",
    "Result",
    "bai_perron",
    "diagnose",
    "estimate_d",
    "fdf",
    "fit",
    "fourier_df",
    "fracdiff",
    "gph",
    "load",
    "local_whittle",
    "monte_carlo",
    "qu",
    "read_series",
    "read_table",
    "report",
    "robinson",
    "sb_fdf",
    "stationarity",
    "tabulate",
]

_released.forward_old_names()
