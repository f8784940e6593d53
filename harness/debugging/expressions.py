"""The assembler's expressions, over a running machine: its registers, flags, devices and memory."""

import re
from difflib import get_close_matches
from functools import partial

from asm.assembler import parse_expression
from emulator import Calculation, InputError
from emulator.cpu import describe, flag_masks
from emulator.support import ADDRESSES, counted, parse_address
from harness.debugging.calculations import Reader, Reading, formula_of, of_expression, of_flag, of_memory
from harness.debugging.targets import Target
from harness.debugging.variables import present_function

_INNERMOST_ACCESS = re.compile(r"(\bword\s*)?\[([^\[\]]*)\]", re.IGNORECASE)
_ACCESS_NAME = "?memory{}"


class Scope:
    """The names that an expression can use. `clocks` gives further ones, such as `cycles`."""

    def __init__(self, target: Target, clocks: dict[str, Reader]) -> None:
        self._target, self._machine = target, target.machine
        self._cpu = cpu = describe(target.machine.board.cpu)
        self.flags = {f"flag.{letter.lower()}": mask for letter, mask in flag_masks(cpu).items()}
        state = partial(Calculation.state, self._machine)
        self._state: dict[str, Reader] = {
            "sp": Reading(lambda: self._machine.stack_pointer, partial(state, "stack_pointer")),
            **clocks,
        }
        for name in (*cpu.registers, *cpu.pairs):
            self._state[name] = Reading(partial(self._register, name), partial(state, name))
        for name, mask in self.flags.items():
            self._state[name] = Reading(partial(self._register, name), partial(of_flag, self._machine, mask))
        for device in self._machine.devices:
            for name in self._machine.inspect(device).registers:
                spelling = f"{device}.{name}".lower().replace("-", "_")
                self._state[spelling] = partial(self._device_register, device, name)

    @property
    def names(self) -> list[str]:
        return [*self._state, *self._target.symbols]

    def value(self, text: str) -> int:
        return self.compile(text)()

    def address(self, text: str) -> int:
        """Where an address is wanted, a label goes before a register of the same name."""
        return parse_address(text, "decimal", self.position)

    def position(self, text: str) -> int:
        """The value of an expression in which symbols go before registers."""
        return self.compile(text, symbols_first=True)()

    def compile(self, text: str, symbols_first: bool = False) -> Reader:
        """`[x]` is the byte at x, and `word[x]` the two there, in the CPU's order."""
        accesses: dict[str, Reader] = {}
        values: dict[str, int] = {}

        def plain(part: str, is_address: bool) -> Reader:
            expression = parse_expression(part)
            readers = {
                name: Reading(partial(values.__getitem__, name), partial(formula_of, accesses[name]))
                if name in accesses
                else self._local_reader(name, symbols_first, is_address)
                for name in expression.names
            }
            return Reading(
                lambda: expression.evaluate(lambda name: readers[name](), self._machine.registers["pc"]) or 0,
                partial(of_expression, self._machine, expression, readers),
            )

        while found := _INNERMOST_ACCESS.search(text):
            name = _ACCESS_NAME.format(len(accesses))
            accesses[name] = self._access(plain(found[2], True), 2 if found[1] else 1)
            before = text[: found.start()]
            if re.search(r"[\w\])]\s*$", before) and not re.search(
                r"\b(low|high|not|and|or)\s*$", before, re.I
            ):
                raise InputError("[ ] reads memory, and indexes nothing: write [table+3]")
            text = f"{before} {name} {text[found.end() :]}"
        whole = plain(text, symbols_first)

        def read() -> int:
            for name, access in accesses.items():  # the inner ones come first
                values[name] = access()
            return whole()

        return Reading(read, partial(formula_of, whole))

    def register_changes(self, name: str, value: int) -> dict[str, int]:
        """What the CPU's own registers must become for a register, pair or flag to have this value."""
        name, registers = name.lower(), self._cpu.registers
        if name == "sp" and name not in registers:
            name, page = self._cpu.stack_register, self._cpu.stack_page
            value = value - page if page <= value < page + 0x100 else value
        if name not in (known := [*registers, *self._cpu.pairs, *self.flags]):
            hint = f"write [{name}] for the byte there" if name in self._target.symbols else ", ".join(known)
            raise InputError(f"{name} is no register or flag of the {self._cpu.name}: {hint}")
        value = fitted(value, 1 if name in self.flags else registers.get(name, 16), name)
        if name in self.flags:
            register, mask = self._cpu.flags[0], self.flags[name]
            return {register: self._machine.registers[register] & ~mask | mask * value}
        return {name: value}

    def _register(self, name: str) -> int:
        registers = self._machine.registers
        if name in self.flags:
            return int(registers[self._cpu.flags[0]] & self.flags[name] != 0)
        return registers[name]

    def _device_register(self, device: str, name: str) -> int:
        return int(self._machine.inspect(device).registers[name])

    def _access(self, where: Reader, size: int) -> Reader:
        return Reading(partial(self._peek, where, size), partial(of_memory, self._machine, where, size))

    def _peek(self, where: Reader, size: int) -> int:
        address = where()
        if not 0 <= address < ADDRESSES:
            raise InputError(f"[{address:,}] is outside $0000-$FFFF")
        data = bytes(self._machine.memory[(address + offset) % ADDRESSES] for offset in range(size))
        return int.from_bytes(data, self._cpu.byteorder)

    def _local_reader(self, name: str, symbols_first: bool, is_address: bool) -> Reader:
        """A C function's variable is looked for at each reading. It hides a register only in an address."""
        target = self._target
        owners = [
            function
            for function in target.functions.values()
            if any(each.name == name for each in function.variables)
            or f"{function.name}.{name}" in target.symbols
        ]
        if not owners or (name.lower() in self._state and not is_address):
            return self._reader(name, symbols_first)

        def read() -> int:
            function, variables = present_function(target) or (None, {})
            if function and (static := f"{function.name}.{name}") in target.symbols:
                return target.symbols[static]
            if name in variables and not variables[name].exists:
                raise InputError(f"{name} is not on the C stack at this point of the function")
            if name in variables:
                return variables[name].address
            if name in target.symbols or name.lower() in self._state:
                return self._reader(name, symbols_first)()
            raise InputError(f"{name} is a variable of {owners[0].name}, which is not the present function")

        return read

    def _reader(self, name: str, symbols_first: bool) -> Reader:
        symbols, state = self._target.symbols, self._state.get(name.lower())
        if state and not (symbols_first and name in symbols):
            return state
        spelling = name if name in symbols else self._qualified(name)
        value = symbols[spelling]
        return Reading(lambda: value, partial(Calculation.number, value))

    def _qualified(self, name: str) -> str:
        """`symbol.x` is the symbol x. A local label is that of the present routine, or else the only one."""
        symbols, lower = self._target.symbols, name.lower()
        if lower.startswith("symbol.") and lower.removeprefix("symbol.") in symbols:
            return lower.removeprefix("symbol.")
        local = [each for each in symbols if name[0] in ".@" and each.lower().endswith(lower)]
        if len(local) == 1:
            return local[0]
        pc = self._machine.registers["pc"]
        routines = [at for at, label in self._target.names.items() if at <= pc and "." not in label]
        if local and routines and (own := self._target.names[max(routines)] + name) in symbols:
            return own
        if local:
            raise InputError(f"{name} is in several routines: write {' or '.join(local[:4])}")
        close = get_close_matches(lower, [each.lower() for each in self.names], n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        if re.fullmatch(r"[0-9a-f]{2,4}", lower):
            hint = f"; write a hex number as ${name}"
        raise InputError(f"{name} is no register or symbol{hint}")


def fitted(value: int, bits: int, place: str) -> int:
    """A negative number is taken in two's complement."""
    if not -(1 << bits >> 1) <= value < 1 << bits or (bits == 1 and value < 0):
        raise InputError(f"{value:,} does not fit {place}, which has {counted(bits, 'bit')}")
    return value & (1 << bits) - 1
