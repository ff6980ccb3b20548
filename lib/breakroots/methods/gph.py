"""The log-periodogram estimate of d."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import spectrum, terms
from . import options
from .inference import Inference
from .result import Result
from .sample import prepare


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GPHResult(Result):
    d: float
    se: float
    bandwidth: int

    _details = (("d", "d"), ("se", "Standard error"), ("bandwidth", "Frequencies used"))


def gph(y: Any, *, power: float = 0.5) -> GPHResult:
    """Estimate d from the lowest T^power Fourier frequencies, and test d = 0 with its asymptotic error."""
    sample = prepare(y)
    length = len(sample)
    bandwidth = int(length ** options.number("power", power, 0, 1, "()") + 1e-9)
    if not 3 <= bandwidth <= length // 2:
        raise ValueError(
            f"power={power:g} uses {bandwidth} frequencies, and {length} observations allow 3 to "
            f"{length // 2}. Choose a power nearer 0.5."
        )
    values = sample.net_of(terms.polynomial("c", length))
    if spectrum.periodogram(values)[0, :bandwidth].min() < 1e-20 * length:
        raise ValueError(
            "The periodogram is zero at a low frequency: the series repeats exactly. Check the data."
        )
    estimates, se = spectrum.gph(values, bandwidth)
    d = float(np.squeeze(estimates))
    return GPHResult(
        name="Geweke and Porter-Hudak estimate",
        null="The order of integration is 0.",
        alternative="It differs from 0.",
        reference="Geweke and Porter-Hudak (1983)",
        stat=d / se,
        nobs=length,
        notes=sample.notes,
        d=d,
        se=se,
        bandwidth=bandwidth,
        _series=sample.series,
        **Inference("asymptotic", 0, 0).from_normal(d / se, "two-sided"),
    )
