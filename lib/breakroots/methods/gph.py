"""The log-periodogram estimate of d."""

from dataclasses import dataclass

from ..core import spectrum, terms
from ..inputs import options
from ..inputs.batch import standardise
from ..inputs.series import SeriesLike, prepare
from ..results.result import Result
from .docstrings import documented
from .local_whittle import estimate_fields


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GPHResult(Result):
    d: float
    se: float
    bandwidth: int

    _details = (("d", "d"), ("se", "Standard error"), ("bandwidth", "Frequencies used"))


@documented()
def gph(y: SeriesLike, *, power: float = 0.5) -> GPHResult:
    """Estimate d by regression on the log-periodogram, and test d = 0.

    Parameters
    ----------
    $y
    power : float, default 0.5
        The lowest T^power Fourier frequencies are used.

    Returns
    -------
    Result
        $fields

        - ``d``, ``se``: the estimate and its asymptotic standard error. ``stat`` is their ratio.
        - ``bandwidth``: the number of frequencies used.

    Notes
    -----
    d is the slope of the log-periodogram on -2 log(2 sin(frequency / 2)).

    References
    ----------
    Geweke, J. and Porter-Hudak, S. (1983). The estimation and application of long memory time series models.
    Journal of Time Series Analysis 4, 221-238.

    Examples
    --------
    >>> result = br.gph(br.load("sp500_returns").abs())
    >>> round(result.d, 2), round(result.se, 2), result.bandwidth
    (0.41, 0.08, 78)
    """
    sample = prepare(y)
    length = len(sample)
    bandwidth = int(length ** options.number("power", power, 0, 1, "()") + 1e-9)
    if not 3 <= bandwidth <= length // 2:
        raise ValueError(
            f"power={power:g} uses {bandwidth} frequencies, and {length} observations allow 3 to "
            f"{length // 2}. Choose a power nearer 0.5."
        )
    values = standardise(sample.values[None], terms.trend_basis("c", length))
    if spectrum.periodogram(values)[0, :bandwidth].min() < 1e-20 * length:
        raise ValueError(
            "The periodogram is zero at a low frequency: the series repeats exactly. Check the data."
        )
    estimates, se = spectrum.gph(values, bandwidth)
    return GPHResult(
        name="Geweke and Porter-Hudak estimate",
        reference="Geweke and Porter-Hudak (1983)",
        notes=sample.notes,
        **estimate_fields(sample, float(estimates[0]), se, bandwidth),
    )
