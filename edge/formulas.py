"""Keeping users' text from being run by a spreadsheet that opens a CSV file."""

import re

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
# Where the list separator is a semicolon, a spreadsheet begins a new cell within ours.
_FORMULA_WITHIN = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[=+\-@])')


def inert(text: str) -> str:
    """The text, with an apostrophe wherever a formula could begin."""
    return "'" * bool(_FORMULA.match(text)) + _FORMULA_WITHIN.sub("'", text).replace("\0", "\ufffd")
