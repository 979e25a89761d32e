"""Numbers for the page."""

from study.page import SUPERSCRIPTS


def power(value: float) -> str:
    """Two significant digits times a power of ten."""
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa}·10{str(int(exponent)).translate(SUPERSCRIPTS)}"
