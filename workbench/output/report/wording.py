"""How a finding is put into words and figures, for every form of the report."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from emulator.support import counted
from harness.papers import Criterion, Finding, Measured, Rounded, Scalar, items

MEANINGS = {
    "matches": "agrees with the print, from both sides, and was not aimed at",
    "fitted": "agrees, but the firmware or input was chosen with the figure known",
    "meets": "keeps within a limit that the paper states as one",
    "arithmetic": "the paper's own sum done again, or a constant of ours read back",
    "erratum": "the print is wrong, and the measurement agrees with the correction",
    "differs": "is not what was printed, for the reason given",
    "new": "a new measurement: the paper prints no figure to hold it to",
    "failed": "is not what it should be",
}
LIMITS = (
    "All firmware is new. Measured: the paper's own method; tuned: our faster one. Fitted: chosen with the"
    " figure known."
)
ERRATA_HEADING = "The most important errata"
_PLURALS = {"matches": "match", "meets": "meet", "erratum": "errata", "differs": "differ"}
_SIGNS = {"at least": "≥", "at most": "≤", None: ""}
_PRINTED_DIGITS = 7
_MEASURED_DIGITS = 4


def number(value: Scalar, digits: int = _PRINTED_DIGITS) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if not math.isfinite(value):
        return str(value)
    if isinstance(value, Rounded) and value.last_place <= 0 and 1e-3 <= abs(value) < 1e7:
        return f"{value:,.{-value.last_place}f}"
    if value and not 1e-3 <= abs(value) < 1e7:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):.{digits}g}e{int(exponent)}"
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"


def _digits(value: Scalar) -> int:
    """How many significant digits a printed figure has."""
    if isinstance(value, str) or not math.isfinite(value):
        return 0
    return len(f"{abs(value):.{_PRINTED_DIGITS - 1}e}".split("e")[0].replace(".", "").rstrip("0"))


def cells(target: Criterion) -> list[str]:
    """Writes each item, with its sign if it is a limit."""
    return [_SIGNS[target.limit] + number(item) for item in items(target.value)]


def measured_cells(finding: Finding, measured: Measured | None = None) -> list[str]:
    """Writes each item to at least the digits of the print or, if it has a standard error, to two of that."""
    claim, measured = finding.claim, measured or finding.measured
    given = [item for target in (claim.target, claim.reference) if target for item in items(target.value)]
    digits = max([_MEASURED_DIGITS, *map(_digits, given)])
    return [_with_error(*item, digits) for item in zip(items(measured.value), measured.errors, strict=True)]


def _with_error(value: Scalar, error: float, digits: int) -> str:
    if isinstance(value, str) or not (value and error and math.isfinite(value + error)):
        return number(value, digits)
    if not 1e-3 <= abs(value) < 1e7:
        return f"{number(value, 3)}±{number(100 * error / abs(value), 2)}%"
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:,.{places}f}±{error:,.{places}f}"


def ratio_cells(finding: Finding) -> list[str]:
    ratios = [] if finding.ratio is None else items(finding.ratio)
    return [f"{each:.2f}" if 0.1 <= float(each) < 100 else number(each, 2) for each in ratios]


def joined(texts: Sequence[str], unit: str = "") -> str:
    text = ("; " if any("," in each for each in texts) else ", ").join(texts)
    return f"{text}{'' if unit == '%' else ' '}{unit}".rstrip()


def printed_text(finding: Finding) -> str:
    claim = finding.claim
    if claim.wording or not claim.target:
        return claim.wording or "none"
    return ("about " if claim.approximate else "") + joined(cells(claim.target), claim.unit)


def measured_text(finding: Finding) -> str:
    return joined(measured_cells(finding), finding.claim.unit)


def tuned_text(finding: Finding) -> str:
    return joined(measured_cells(finding, finding.tuned), finding.claim.unit) if finding.tuned else ""


def reference_text(finding: Finding) -> str:
    """The corrected or expected value, where the verdict rests on one."""
    claim = finding.claim
    if not claim.reference or finding.verdict == "reproduced":
        return ""
    return joined(cells(claim.reference), claim.unit)


def reference_name(finding: Finding) -> str:
    return "expected" if finding.claim.corrected is None else "corrected"


def value_rows(finding: Finding) -> dict[str, tuple[list[str], str]]:
    """The cells and the unit of each value that a finding has, by its name."""
    claim, rows = finding.claim, {}
    if claim.target and not (claim.wording or (claim.approximate and not claim.labels)):
        rows["printed"] = (
            [("≈" if claim.approximate else "") + cell for cell in cells(claim.target)],
            claim.unit,
        )
    elif claim.wording or claim.target:
        rows["printed"] = [printed_text(finding)], ""
    rows["measured"] = measured_cells(finding), claim.unit
    if finding.ratio is not None:
        rows["ratio"] = ratio_cells(finding), ""
    if finding.tuned:
        rows["tuned"] = measured_cells(finding, finding.tuned), claim.unit
    if claim.reference and reference_text(finding):
        rows[reference_name(finding)] = cells(claim.reference), claim.unit
    return rows


def criterion(finding: Finding) -> str:
    """What the verdict was held to."""
    claim, measured = finding.claim, finding.measured
    held = []
    if claim.target and claim.corrected is None:
        # Words hide the number that they were taken to mean.
        figure = joined(cells(Criterion(claim.target.value)), claim.unit) if claim.wording else "the print"
        held.append(f"{figure}, {claim.target.describe(measured)}")
    if claim.reference:
        held.append(f"the {reference_name(finding)} value, {claim.reference.describe(measured)}")
    return f"held to {' and to '.join(held)}" if held else "for information"


def explanation(finding: Finding) -> str:
    """Why the verdict is what it is, and what else a reader must know."""
    claim = finding.claim
    parts = [
        claim.reason if finding.verdict == "differs" else "",
        claim.evidence if finding.verdict != "reproduced" else "",
        claim.fitted,
        claim.note,
    ]
    return " ".join(filter(None, parts))


def note_text(finding: Finding, previous: Finding | None) -> str:
    """An explanation is given once for a run of claims that share it."""
    text = explanation(finding)
    return "Same note as above." if text and previous is not None and text == explanation(previous) else text


def main_errata(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.claim.gist and finding.verdict == "erratum"]


def count_text(findings: Iterable[Finding]) -> str:
    counts = Counter(finding.label for finding in findings)
    parts = (f"{counts[each]} {each if counts[each] == 1 else _PLURALS.get(each, each)}" for each in MEANINGS)
    return f"{counted(counts.total(), 'claim')}: {', '.join(parts)}"


def record(finding: Finding) -> dict[str, Any]:
    claim, measured = finding.claim, finding.measured
    return {
        "id": claim.id,
        "printed": (claim.wording or None) if claim.is_reading or claim.printed is None else claim.printed,
        "measured": measured.value,
        "basis": "emulated" if claim.basis == "emulated" else "computed",
        "verdict": finding.verdict,
        "unit": claim.unit,
        "where": claim.where,
        "what": claim.what,
        "wording": claim.wording,
        "taken_as": claim.printed if claim.is_reading else None,
        "relation": claim.target.describe(measured) if claim.target else "for information",
        "corrected": claim.corrected,
        "expected": claim.expected,
        "tolerance": claim.reference.describe(measured) if claim.reference else None,
        "standard_error": measured.error or None,
        "detail": measured.detail,
        "note": explanation(finding),
        "new": finding.is_new,
        "headline": claim.headline,
        "agreement": finding.agreement,
        "ratio": finding.ratio,
        "tuned": finding.tuned.value if finding.tuned else None,
        "labels": list(claim.labels) or None,
    }
