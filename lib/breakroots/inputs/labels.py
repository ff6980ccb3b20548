"""An index label as messages and tables print it."""


def label(value: object) -> str:
    """A date at midnight is just the date."""
    return str(value).removesuffix(" 00:00:00")
