"""Section 2: the sizes, and the six worked examples."""

from itertools import count

from harness.experiments.runner import sweep
from harness.papers._common import arithmetic, computed
from harness.papers.claims import Claim, Run
from harness.papers.rs73.runs import (
    CYCLES_PER_MS,
    TABLE_WORDS,
    example,
    example_cycles,
    timing,
    words_visited,
)
from harness.papers.tolerance import Measured, Rounded

_WORD_BYTES = 3
_RETURN_ADDRESS_BYTES = 2


def _table_bytes(run: Run, **options: object) -> int:
    symbols = run.decoder("rs73", **options).firmware.program.symbols
    return symbols["table_end"] - symbols["table"]


def _program_bytes(run: Run) -> int:
    return run.decoder("rs73").firmware.rom_bytes - _table_bytes(run)


def _ram_bytes(run: Run) -> int:
    symbols = run.decoder("rs73").firmware.program.symbols
    return symbols["list"] - symbols["received"] + _RETURN_ADDRESS_BYTES


def _most_erasures(run: Run) -> Measured:
    """For each number of errors that can be corrected, the most erasures that can be corrected with them."""
    decoder, samples = run.decoder("rs73", erased="wrong"), 256

    def is_corrected(errors: int, erasures: int) -> bool:
        return not sweep(
            decoder, errors, erasures, patterns=1, messages=samples, runner=run.runner
        ).word_errors

    first_failures = [next(s for s in count() if not is_corrected(t, s)) for t in range(4)]
    return Measured([s - 1 for s in first_failures if s], detail=f"{samples} random words of each mix")


def _codeword(run: Run) -> str:
    """What the firmware finds in its table, given only the message."""
    decoder = run.decoder("rs73")
    return decoder.notation.words(decoder.decode(["445????"]).codewords)[0]


def _visited(run: Run, number: int) -> int:
    return int(words_visited(example(run, number))[0])


def _list(run: Run) -> list[int]:
    values = example(run, 5).values
    return [int(values[name][0]) for name in ("words_found", "distance")]


_SIZES = "Section 2.1: sizes"
_CODE = "Section 2.2: the code"
_EXAMPLES = "Section 2.3: the six examples"
_CHOSEN_WORD = "The report's word is not known, and ours was chosen to fit its text and its time."

CLAIMS = [
    arithmetic("rs73.size.table", _SIZES, "Code table", 1536, _table_bytes, unit="bytes"),
    computed(
        "rs73.size.program",
        _SIZES,
        "Decoder program",
        256,
        _program_bytes,
        unit="bytes",
        approximate=True,
        rewritten=True,
        reason="Ours keeps its variables off page zero, which fits the printed times but takes longer "
        "instructions. On page zero it is near the printed size, and too fast.",
    ),
    arithmetic(
        "rs73.size.ram",
        _SIZES,
        "Variables and stack",
        20,
        _ram_bytes,
        unit="bytes",
        approximate=True,
        rewritten=True,
        note="This leaves out the list of up to 35 addresses, for which the printed figure has no room.",
    ),
    computed(
        "rs73.size.cyclic-saving",
        _CODE,
        "Table saved by cyclic shifts",
        85.55,
        lambda run: 100 * (1 - _table_bytes(run, table="cyclic") / (TABLE_WORDS * _WORD_BYTES)),
        unit="%",
        corrected=84.375,
        evidence="The print implies 1 + 511/7 = 74 cyclic classes. But the symbols of the report's codeword "
        "do not sum to zero, so its code holds all eight constant words, and has 8 + 504/7 = 80.",
    ),
    Claim(
        "rs73.code.correctable-types",
        _CODE,
        "Most erasures corrected (Table I)",
        [4, 2, 0],
        _most_erasures,
        labels=["no error", "1 error", "2 errors"],
    ),
    Claim(
        "rs73.example.no-error.codeword",
        _EXAMPLES,
        "Example 1: codeword of message 445",
        "4457567",
        _codeword,
        fitted="The report names no generator, and ours was chosen to give this word.",
    ),
    timing(
        "rs73.example.no-error.time",
        _EXAMPLES,
        "Example 1: no error",
        Rounded("209"),
        lambda run: example_cycles(run, 1),
        unit="µs",
    ),
    timing(
        "rs73.example.five-erasures.time",
        _EXAMPLES,
        "Example 2: five erasures, abort",
        Rounded("4"),
        lambda run: example_cycles(run, 2),
        unit="µs",
        fitted="This is one branch, so our stopwatch was made to start after the erasures are counted.",
    ),
    timing(
        "rs73.example.two-errors.time",
        _EXAMPLES,
        "Example 3: two errors",
        Rounded("527"),
        lambda run: example_cycles(run, 3),
        unit="µs",
    ),
    Claim(
        "rs73.example.two-errors.words",
        _EXAMPLES,
        "Example 3: table words tried",
        2,
        lambda run: _visited(run, 3),
    ),
    timing(
        "rs73.example.error-erasures.time",
        _EXAMPLES,
        "Example 4: one error, two erasures",
        8.505,
        lambda run: example_cycles(run, 4) / CYCLES_PER_MS,
        unit="ms",
        fitted=_CHOSEN_WORD,
    ),
    Claim(
        "rs73.example.error-erasures.words",
        _EXAMPLES,
        "Example 4: table words tried",
        40,
        lambda run: _visited(run, 4),
        approximate=True,
        reason="The report's word is not known, and ours was chosen to fit the time. The report infers its "
        "count from that time, which is 40.7 times 209 µs; but its Example 5 takes 262 µs a word.",
    ),
    timing(
        "rs73.example.three-errors.time",
        _EXAMPLES,
        "Example 5: three errors",
        134.27,
        lambda run: example_cycles(run, 5) / CYCLES_PER_MS,
        unit="ms",
    ),
    Claim(
        "rs73.example.three-errors.list",
        _EXAMPLES,
        "Example 5: the list",
        [7, 3],
        _list,
        labels=["words", "distance"],
        fitted=_CHOSEN_WORD,
    ),
    timing(
        "rs73.example.miscorrect.time",
        _EXAMPLES,
        "Example 6: three errors, two erasures",
        33.178,
        lambda run: example_cycles(run, 6) / CYCLES_PER_MS,
        unit="ms",
        fitted=_CHOSEN_WORD,
    ),
    Claim(
        "rs73.example.miscorrect.words",
        _EXAMPLES,
        "Example 6: share of the table tried",
        0.25,
        lambda run: _visited(run, 6) / TABLE_WORDS,
        wording="about 1/4",
        is_reading=True,
        approximate=True,
        fitted=_CHOSEN_WORD,
    ),
]
