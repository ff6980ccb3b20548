import pickle

import pytest

import breakroots as br
from breakroots.inputs.cures import advice, cause_of, either, for_command_line, message_of, option


def test_a_cure_is_a_keyword_or_a_flag_and_users_text_is_left_alone():
    inner = ValueError(advice("'freq=1' needs ", option("freq", "Q"), " or ", option("period", 4), "."))
    error = ValueError(advice("No: ", message_of(inner), either(" Sort it.", ""), " ", option("sheet")))
    error = pickle.loads(pickle.dumps(error))  # as it comes back from a worker
    assert str(error) == "No: 'freq=1' needs freq=\"Q\" or period=4. Sort it. sheet="
    assert for_command_line(error) == "No: 'freq=1' needs --freq Q or --period 4. --sheet"
    assert for_command_line(OSError("period=4")) == "period=4"


def test_a_refusal_gives_its_cause_alone():
    with pytest.raises(ValueError, match=r"there are 12\. Lower lags") as caught:
        br.fdf(br.load("nile")[:12], 1, lags=5)
    assert cause_of(caught.value).endswith("and there are 12.")
    assert cause_of(ValueError("One. Two.")) == "One. Two."
