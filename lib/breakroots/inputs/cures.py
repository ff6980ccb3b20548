"""Messages whose cure is spelt as a keyword in Python and as a flag on the command line."""


class Advice(str):
    """A message as Python users read it, which also carries its wording for the command line.

    It is a string, so ``raise ValueError(advice(...))`` raises a plain ValueError.
    """

    command_line: str


def either(python: str, command_line: str) -> Advice:
    """One cure, in the words of each reader."""
    text = Advice(python)
    text.command_line = command_line
    return text


def option(name: str, value: object = None) -> Advice:
    """``freq="Q"`` or ``--freq Q``. Without a value, ``freq=`` or ``--freq``."""
    if value is None:
        return either(f"{name}=", f"--{name}")
    literal = f'"{value}"' if isinstance(value, str) else str(value)
    return either(f"{name}={literal}", f"--{name} {value}")


def advice(*parts: str) -> Advice:
    """The parts joined. Plain text, such as a user's own, reads the same in both places."""
    return either("".join(parts), "".join(map(for_command_line, parts)))


def message_of(error: BaseException) -> str:
    """Like ``str(error)``, but the wording for the command line stays attached."""
    if error.args and isinstance(error.args[0], Advice):
        return error.args[0]
    return str(error)


def for_command_line(message: str | BaseException) -> str:
    """A message, or an error's, with flags in place of keywords."""
    if isinstance(message, BaseException):
        message = message_of(message)
    return message.command_line if isinstance(message, Advice) else message
