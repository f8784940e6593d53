"""The paper's decoders."""

from harness.decoding.decoder import Decoder
from harness.papers.claims import Run

CODES = ("23-12", "23-11")
BUILDS = ("software", "mixed")


def built(run: Run, build: str, **options: object) -> Decoder:
    """`build` is software, mixed or soft."""
    return run.decoder(f"golay-{build}", **options)


def hard(run: Run, build: str = "mixed", code: str = "23-12") -> Decoder:
    return built(run, build, code=code)


def soft(run: Run, **options: object) -> Decoder:
    return built(run, "soft", **options)
