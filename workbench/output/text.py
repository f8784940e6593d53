"""Colours and characters that a terminal may not have."""

import os
import sys

_STYLES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "blue": 34, "magenta": 35, "cyan": 36}


def styled(text: str, style: str | None) -> str:
    """Colours the text, if standard output is a terminal that wants one."""
    if not style or not sys.stdout.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return text
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m"


def bar(share: float, width: int) -> str:
    """It is padded to the width. Any share above 0 shows."""
    return ("█" * round(width * share) or ("▏" if share else "")).ljust(width)


_LOOK_ALIKES = dict(zip("µ±×·─━│┤┬└█▏●■▲◆✕○□", "u~x.--||++#|*#^+xo=", strict=True))


def look_alike(error: UnicodeError) -> tuple[str, int]:
    """A codec error handler, for output that has no room for a character: µs becomes us."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_LOOK_ALIKES.get(c, "?") for c in error.object[error.start : error.end]), error.end
