"""Code 128, which every laser and camera scanner reads.

The patterns are python-barcode's. Its encoder is not used, since it drops a leading "99".
"""

from itertools import groupby

from barcode.charsets.code128 import CODES, START_CODES, STOP

LAST_BAR = "11"


def bar_widths(text: str) -> str:
    """A digit for each bar and gap in turn: its width in modules. The text is printable ASCII."""
    if text.isdigit() and len(text) % 2 == 0:
        symbols = [START_CODES["C"], *(int(text[at : at + 2]) for at in range(0, len(text), 2))]
    else:
        symbols = [START_CODES["B"], *(ord(letter) - ord(" ") for letter in text)]
    check = sum(max(1, place) * symbol for place, symbol in enumerate(symbols)) % 103
    modules = "".join(CODES[symbol] for symbol in (*symbols, check)) + STOP + LAST_BAR
    return "".join(str(len(list(run))) for _, run in groupby(modules))
