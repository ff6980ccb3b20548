"""The tests on many series at once, for experiments. A batch is an array with one series a row.

Each class takes the keywords of its function in `breakroots`, and has the same three uses: ``test(Y)``,
``test.pvalues(Y)`` and ``test.critical_values(T)``.
"""

from .diagnosis.probabilities import probabilities
from .methods.cramer_von_mises import CramerVonMises
from .methods.fdf import FDF
from .methods.fourier_df import FourierDF
from .methods.local_whittle import LocalWhittle
from .methods.qu import Qu
from .methods.resample import resample
from .methods.robinson import Robinson
from .methods.sb_fdf import SBFDF
from .methods.stationarity import Stationarity

__all__ = [
    "FDF",
    "SBFDF",
    "CramerVonMises",
    "FourierDF",
    "LocalWhittle",
    "Qu",
    "Robinson",
    "Stationarity",
    "probabilities",
    "resample",
]
