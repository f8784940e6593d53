"""What the claims of several papers have in common."""

from collections.abc import Callable, Sequence
from functools import partial

from harness import proofs
from harness.channels.antipodal import Gaussian
from harness.codes import Code
from harness.codes.distance import distance
from harness.decoding.decoder import Decoder
from harness.experiments.streams import highest_rate, in_parallel
from harness.papers.claims import Claim, Curve, Run, shared
from harness.papers.tolerance import Measured

computed = partial(Claim, basis="computed")
arithmetic = partial(Claim, basis="arithmetic")
PROOF_SECONDS = 3600  # so that no verdict depends on the speed of the host


def proven(
    id: str, where: str, what: str, decoders: Callable[[Run], Sequence[Decoder]], labels: Sequence[str] = ()
) -> Claim:
    """That each decoder corrects all that its code's distance allows, on every message."""

    def measure(run: Run) -> Measured:
        done = [proofs.prove_decoder(each, None, proofs.Budget(PROOF_SECONDS)) for each in decoders(run)]
        verdicts = [each.verdict for each in done]
        details = (each.reason or proofs.show_cases(each.cases) for each in done)
        return Measured(verdicts if labels else verdicts[0], detail="; ".join(dict.fromkeys(details)))

    return computed(
        id,
        where,
        what,
        None,
        measure,
        labels=labels,
        expected=["proven"] * len(labels) or "proven",
        evidence="The code's distance allows it. Such proofs are held to sweeps by"
        " test_no_mutant_that_a_sweep_refutes_is_proven.",
    )


def title(code: str) -> str:
    """An option's 23-11 as the paper's (23,11)."""
    return f"({code.replace('-', ',')})"


def minimum_distance(code: Code) -> int:
    least = distance(code)
    assert least is not None
    return least


def soft_distance_and_radius(code: Code, levels: int) -> tuple[int, int]:
    soft_distance = (levels - 1) * minimum_distance(code)
    return soft_distance, (soft_distance - 1) // 2


def with_bars(
    label: str, x: Sequence[float], y: Sequence[float], errors: Sequence[float], sigmas: int = 2
) -> Curve:
    """Bars of so many standard errors. That of a positive value stays positive, for a log axis."""
    points = [(value, sigmas * error) for value, error in zip(y, errors, strict=True)]
    low = [value / 10 if 0 < value <= reach else value - reach for value, reach in points]
    return Curve(label, x, y, low=low, high=[value + reach for value, reach in points])


@shared
def highest_rates(
    run: Run, lines: tuple[tuple[Decoder, float], ...], blocks: int, start: int | None = None
) -> list[int]:
    """For each decoder and Eb/N0, the most channel bits a second at which every block is decoded in full."""
    return list(
        in_parallel(
            lambda line, report: (
                highest_rate(line[0], Gaussian(line[1]), blocks, start=start, progress=report).rate
            ),
            lines,
            run.workers,
            lambda label, done, total: run.report(done, blocks),
        )
    )


def kilobits(rate: int) -> float:
    """Three digits, since the search for a rate ends within 1%."""
    return float(f"{rate / 1000:.3g}")
