"""The program as rows: its source with macros and includes in place, or else a disassembly."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from pathlib import PurePath

from asm import Instruction, SourceLine, decode_instruction, instructions_of
from asm.encoders import encoder_for
from emulator import InputError
from emulator.cpu import MAX_LENGTH
from emulator.support import ADDRESSES, unknown
from harness.debugging.targets import Target
from harness.programs.names import name_bounds, name_of

_BEFORE, _PAGE, _AFTER = 256, 256, 1024  # the bytes that are disassembled round an address


class Listing:
    def __init__(self, target: Target) -> None:
        self._target = target
        self.rows = [line for program in target.programs for line in program.lines]
        self.code_rows = tuple(index for index, row in enumerate(self.rows) if row.is_instruction)
        self.line_starts = frozenset(self.rows[index].address for index in self.code_rows)
        # A line of C, or a macro's call in another assembler's listing, has many instructions.
        self.row_at = {
            instruction.address: index
            for index in self.code_rows
            for instruction in instructions_of(target.machine.board.cpu, self.rows[index])
        }
        self._labelled = name_bounds(target.programs, target.names)

    def name(self, address: int) -> str:
        """Names an address as `label+3`, or by its number where no label is near."""
        return name_of(address, self._target.names, self._labelled)

    def place(self, address: int) -> str:
        name = self.name(address)
        return name if name.startswith("$") else f"${address:04X} {name}"

    def line(self, address: int) -> SourceLine | None:
        return self.rows[self.row_at[address]] if address in self.row_at else None

    def instruction(self, address: int) -> Instruction:
        machine = self._target.machine
        code = bytes(machine.memory[(address + offset) % ADDRESSES] for offset in range(MAX_LENGTH))
        return decode_instruction(machine.board.cpu, code, address, self._target.names)

    def is_altered(self, row: SourceLine) -> bool:
        """Whether memory no longer holds what this line was assembled to."""
        return self._target.machine.memory[row.address : row.address + len(row.data)] != row.data

    def around(self, address: int) -> tuple[Sequence[SourceLine], int]:
        """The rows that show this address, and the index of its own."""
        if address in self.row_at:
            return self.rows, self.row_at[address]
        rows = self._disassembly(address)
        return rows, next(index for index, row in enumerate(rows) if row.address == address and row.data)

    def rows_of(self, file: str, number: int) -> list[int]:
        """The instructions of a line, one for each expansion. A line with none stands for the next."""
        path = self._file(file)
        rows = [index for index, row in enumerate(self.rows) if (row.file, row.number) == (path, number)]
        found = [code for index in rows if (code := self.next_instruction(index)) is not None]
        if not found:
            raise InputError(f"{PurePath(path).name} has no code at or after line {number}")
        return list(dict.fromkeys(found))

    def next_instruction(self, index: int) -> int | None:
        return next((at for at in range(index, len(self.rows)) if self.rows[at].is_instruction), None)

    def follow(self, old: "Listing") -> dict[int, int]:
        """Finds where each row of an earlier version has gone.

        One that was deleted goes to what followed it.
        """
        before, after = ([row.text.strip() for row in listing.rows] for listing in (old, self))
        moved = {}
        for _, first, end, new_first, new_end in SequenceMatcher(None, before, after).get_opcodes():
            for offset in range(end - first):
                moved[first + offset] = new_first + min(offset, max(new_end - new_first - 1, 0))
        return moved

    def _file(self, name: str) -> str:
        if not self.rows:
            raise InputError("there is no source, so there are no lines: give an address")
        if not name:
            program = self._target.programs[-1]
            main = program.line_at.get(program.symbols.get("main", -1), 0) if program.functions else 0
            return program.lines[main].file if program.lines else ""
        files = list(dict.fromkeys(row.file for row in self.rows))
        tail = PurePath(name.replace("\\", "/").lower()).parts
        matches = [file for file in files if PurePath(file.lower()).parts[-len(tail) :] == tail]
        if len(matches) > 1:
            raise InputError(f"{name} could be {' or '.join(matches)}")
        if not matches:
            raise unknown("source file", name, (PurePath(file).name for file in files))
        return matches[0]

    def _disassembly(self, focus: int) -> list[SourceLine]:
        """Known starts of instructions keep it in step: the focus, labels, and whatever has been run."""
        machine, names = self._target.machine, self._target.names
        hits, cpu = machine.profile.hits, machine.board.cpu
        encoder = encoder_for(cpu)
        page = focus - focus % _PAGE
        address, end = max(page - _BEFORE, 0), min(page + _AFTER, ADDRESSES)
        first, code = address, machine.memory[address : end + MAX_LENGTH]
        rows = []
        while address < end:
            found = decode_instruction(cpu, code[address - first :][:MAX_LENGTH], address, names)
            data, text = found.data, f"{found.mnemonic:<7} {found.operand}"
            inner = range(address + 1, address + len(data))
            if focus in inner or (address != focus and not hits[address] and any(hits[at] for at in inner)):
                data, text = data[:1], f"{encoder.byte_directive:<7} {encoder.hexadecimal(data[0])}"
            if address in names:
                rows.append(SourceLine("", 0, names[address], address))
            rows.append(SourceLine("", 0, f"        {text}".rstrip(), address, data, True))
            address += len(data)
        return rows


def line_name(row: SourceLine) -> str:
    return f"{PurePath(row.file).name}:{row.number}"
