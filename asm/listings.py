"""The listing: each line with its address, bytes and cycles, then sums by label, then the symbols."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from asm.diagnostics import printable
from asm.instructions import Instruction, behaviour, decode_instruction
from asm.program import Program, SourceLine
from emulator.cpu import MAX_LENGTH
from emulator.support import checked

_BYTES_PER_ROW = MAX_LENGTH
_MAX_NAME_WIDTH = 32


@dataclass
class _LabelSum:
    name: str
    address: int
    size: int = 0
    least: int = 0
    most: int = 0


def cycle_range(least: int, most: int) -> str:
    return "" if most == 0 else str(least) if least == most else f"{least}-{most}"


def line_cycles(cpu: str, line: SourceLine) -> tuple[int, int]:
    """The least and the most. A 6800 mnemonic may stand for two instructions of the 6809."""
    costs = [behaviour(cpu, instruction) for instruction in instructions_of(cpu, line)]
    return sum(cost.least for cost in costs), sum(cost.most for cost in costs)


def instructions_of(cpu: str, line: SourceLine) -> Iterator[Instruction]:
    offset = 0
    while line.is_instruction and offset < len(line.data):
        instruction = decode_instruction(cpu, line.data[offset : offset + MAX_LENGTH], line.address + offset)
        offset += len(instruction.data)
        yield instruction


@checked
def listing(program: Program, marks: Mapping[int, str] | None = None) -> str:
    """The source with addresses, bytes and cycles, and then the symbols.

    `marks` fills an extra column, by index into `program.lines`.
    """
    marks = marks or {}
    width = max((len(mark) + 1 for mark in marks.values()), default=0)
    rows = [f"{'addr':4}  {'bytes':14} {'cycles':>6} {'':{width}}{'line':>6}  source"]
    blocks: list[_LabelSum] = []
    file = program.lines[0].file if program.lines else ""
    for index, line in enumerate(program.lines):
        if line.file != file and not line.callers:
            file = line.file
            rows.append(f"{'':{37 + width}}; {printable(file)}")
        least, most = line_cycles(program.cpu, line)
        if line.label and (not line.callers or line.label in program.labels):
            blocks.append(_LabelSum(line.label, line.address))
        elif line.data and (not blocks or line.address != blocks[-1].address + blocks[-1].size):
            blocks.append(_LabelSum("(no label)", line.address))
        if line.data:
            blocks[-1].size += len(line.data)
            blocks[-1].least += least
            blocks[-1].most += most
        address = f"{line.address:04X}" if line.data or line.label else ""
        first = (
            line.data[:_BYTES_PER_ROW].hex(" ").upper() if line.value is None else f"= {_value(line.value)}"
        )
        cycles, mark = cycle_range(least, most), marks.get(index, "")
        row = f"{address:4}  {first:14} {cycles:>6} {mark:{width}}{line.number:6}"
        rows.append(f"{row}{'+' if line.callers else ' '} {printable(line.text).expandtabs()}".rstrip())
        for offset in range(_BYTES_PER_ROW, len(line.data), _BYTES_PER_ROW):
            rows.append(
                f"{line.address + offset:04X}  {line.data[offset : offset + _BYTES_PER_ROW].hex(' ').upper()}"
            )
    rows += _sums([block for block in blocks if block.size])
    return "\n".join(rows) + "\n\nSymbols\n" + symbol_table(program)


def _sums(blocks: list[_LabelSum]) -> Iterator[str]:
    width = min(_MAX_NAME_WIDTH, max([5, *(len(block.name) for block in blocks)]))
    yield "\nBlocks, from each label to the next, with every instruction counted once"
    yield f"{'label':{width}}  addr  bytes  cycles"
    for block in blocks:
        cycles = cycle_range(block.least, block.most)
        yield f"{block.name:{width}}  {block.address:04X}  {block.size:5}  {cycles:>6}".rstrip()


def _value(value: int) -> str:
    return f"{'-' if value < 0 else ''}{abs(value):04X}"


def symbol_table(program: Program) -> str:
    """The symbols in order of name, as source that another program can include."""
    width = min(_MAX_NAME_WIDTH, max(map(len, program.symbols), default=0))
    symbols = sorted(program.symbols.items(), key=lambda item: item[0].upper())
    return "".join(
        f"{name:{width}} EQU {'-' if value < 0 else ''}${abs(value):04X}\n" for name, value in symbols
    )
