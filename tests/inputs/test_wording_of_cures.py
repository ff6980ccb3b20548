import pickle

from breakroots.inputs.cures import advice, either, for_command_line, message_of, option


def test_a_cure_is_a_keyword_or_a_flag_and_users_text_is_left_alone():
    inner = ValueError(advice("'freq=1' needs ", option("freq", "Q"), " or ", option("period", 4), "."))
    error = ValueError(advice("No: ", message_of(inner), either(" Sort it.", ""), " ", option("sheet")))
    error = pickle.loads(pickle.dumps(error))  # as it comes back from a worker
    assert str(error) == "No: 'freq=1' needs freq=\"Q\" or period=4. Sort it. sheet="
    assert for_command_line(error) == "No: 'freq=1' needs --freq Q or --period 4. --sheet"
    assert for_command_line(OSError("period=4")) == "period=4"
