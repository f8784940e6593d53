"""Feeds words to a decoder and reads its answers."""

from typing import TYPE_CHECKING

from emulator.support import lazy_exports

if TYPE_CHECKING:
    from harness.bits import symbol_noun
    from harness.decoding.decoder import load_for
    from harness.decoding.drawing import drawn_trials
    from harness.decoding.positions import damage, given_trials, marked_word
    from harness.decoding.reading import FILE_COLUMNS, parse_block, read_messages
    from harness.decoding.samples import read_samples
    from harness.decoding.tally import MEASURES, Measure, cycle_figures, measure_named
    from harness.decoding.wordfile import read_blocks
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "FILE_COLUMNS",
    "MEASURES",
    "Measure",
    "cycle_figures",
    "damage",
    "drawn_trials",
    "given_trials",
    "load_for",
    "marked_word",
    "measure_named",
    "parse_block",
    "read_blocks",
    "read_messages",
    "read_samples",
    "symbol_noun",
]
