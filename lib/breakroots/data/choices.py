"""What a user says about a file, to settle what the file leaves open."""

from dataclasses import dataclass

from ..dates.labels import fold
from ..inputs.cures import option
from .wording import refusal

# From the coarsest to the finest.
FREQUENCIES = {"Y": "annual", "H": "half-yearly", "Q": "quarterly", "M": "monthly", "D": "daily"}
_CODES = {word: code for code, name in FREQUENCIES.items() for word in (code.lower(), name)}
_CODES |= {"a": "Y", "yearly": "Y", "s": "H", "semiannual": "H"}


@dataclass
class Request:
    """The arguments that `read_series` and `read_table` share. `freq` becomes a key of FREQUENCIES."""

    freq: str | None = None
    sheet: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.freq is not None and fold(self.freq) not in _CODES:
            raise refusal(option("freq"), f' must be "Y", "H", "Q", "M" or "D", not {self.freq!r}.')
        if self.decimal not in (None, ".", ","):
            raise refusal(option("decimal"), f' must be "." or ",", not {self.decimal!r}.')
        if self.dayfirst not in (None, True, False):
            raise ValueError(f"dayfirst= must be True or False, not {self.dayfirst!r}.")
        self.freq = self.freq and _CODES[fold(self.freq)]
