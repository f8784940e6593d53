"""One instruction's bytes as text, with what it can cost and where it can lead."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from asm.encoders import encoder_for, mc6809
from asm.encoders.base import signed
from emulator.cpu import MAX_LENGTH, Mode, Opcode, describe
from emulator.support import checked

_AROUND = {
    Mode.DIRECT_X: "{},X",
    Mode.EXTENDED_X: "{},X",
    Mode.DIRECT_Y: "{},Y",
    Mode.EXTENDED_Y: "{},Y",
    Mode.INDIRECT: "({})",
    Mode.INDIRECT_DIRECT: "({})",
    Mode.INDIRECT_EXTENDED_X: "({},X)",
    Mode.INDIRECT_X: "({},X)",
    Mode.INDIRECT_Y: "({}),Y",
}
_SHORTER = {Mode.EXTENDED: Mode.DIRECT, Mode.EXTENDED_X: Mode.DIRECT_X, Mode.EXTENDED_Y: Mode.DIRECT_Y}


class Instruction(NamedTuple):
    """One instruction, disassembled."""

    address: int  # of its first byte
    data: bytes  # its bytes
    mnemonic: str  # the CPU's byte directive, where the bytes are no instruction
    operand: str = ""  # as the assembler takes it
    opcode: Opcode | None = None  # its entry in the CPU's table; None for data
    refers_to: int | None = None  # an address that the operand gives, other than a one-byte one
    exact: bool = True  # false for a second encoding of what the assembler encodes another way

    @property
    def text(self) -> str:
        """The mnemonic and the operand."""
        return f"{self.mnemonic} {self.operand}".rstrip()


@cache
def _opcodes(cpu: str) -> dict[bytes, Opcode]:
    return {opcode.encoding: opcode for opcode in encoder_for(cpu).opcodes}


@cache
def _assembled(cpu: str) -> frozenset[bytes]:
    """The opcodes that the assembler would choose for their own text."""
    encoder = encoder_for(cpu)
    first: dict[object, bytes] = {}
    for opcode in encoder.opcodes:
        if opcode.mode in encoder.table[opcode.mnemonic]:
            first.setdefault((opcode.mnemonic, opcode.mode, opcode.operands), opcode.encoding)
    return frozenset(first.values())


@checked
def decode_instruction(
    cpu: str, code: bytes, address: int, names: Mapping[int, str] | None = None
) -> Instruction:
    """The instruction that `code` starts with, showing addresses by `names`. Five bytes always suffice.

    If there is none, or it is cut short, the result is the first byte as data.
    """
    cpu, code, names = describe(cpu).name, bytes(code[:MAX_LENGTH]), names or {}
    opcode = _opcodes(cpu).get(code[:1]) or _opcodes(cpu).get(code[:2])
    instruction = _decode(cpu, opcode, code, address, names) if opcode else None
    if instruction is None or len(instruction.data) > len(code):
        return Instruction(
            address,
            code[:1],
            encoder_for(cpu).byte_directive,
            encoder_for(cpu).hexadecimal(int.from_bytes(code[:1])),
        )
    return instruction


def _decode(
    cpu: str, opcode: Opcode, code: bytes, address: int, names: Mapping[int, str]
) -> Instruction | None:
    encoder, mode, start = encoder_for(cpu), opcode.mode, len(opcode.encoding)
    code, end = code.ljust(MAX_LENGTH, b"\0"), start + mode.length
    value = int.from_bytes(code[start:end], encoder.order)
    refers_to: int | None = None
    exact = opcode.encoding in _assembled(cpu)

    def place(target: int) -> str:
        nonlocal refers_to
        refers_to = target & 0xFFFF
        return names.get(refers_to) or encoder.hexadecimal(refers_to, 4)

    operand: str | None
    if mode.length == 0:
        operand = "A" if mode is Mode.ACCUMULATOR else ""
    elif mode is Mode.IMMEDIATE:
        operand = encoder.immediate_mark + encoder.hexadecimal(value)
    elif mode is Mode.DIRECT_X and not encoder.indexes_addresses:
        operand = f"{encoder.hexadecimal(value)},X"
    elif mode is Mode.IMMEDIATE16:
        operand = encoder.immediate_mark + (place(value) if value > 0xFF else encoder.hexadecimal(value, 4))
    elif mode in (Mode.RELATIVE, Mode.RELATIVE16):
        operand = place(address + end + int.from_bytes(code[start:end], signed=True))
    elif mode is Mode.DIRECT_RELATIVE:
        target = place(address + end + int.from_bytes(code[end - 1 : end], signed=True))
        operand = f"{names.get(code[start]) or encoder.hexadecimal(code[start])},{target}"
    elif mode is Mode.REGISTER_PAIR:
        operand = _pair(value)
    elif mode is Mode.REGISTER_LIST:
        operand = _stacked(value, opcode.mnemonic[-1])
    elif mode is Mode.INDEXED:
        operand, extra, exact = _indexed(value, code[end:], address + end, place)
        end += extra
    elif mode.length == 1:
        operand = _AROUND.get(mode, "{}").format(names.get(value) or encoder.hexadecimal(value))
    else:
        operand = _AROUND.get(mode, "{}").format(place(value))
        if value <= 0xFF and _SHORTER.get(mode) in encoder.table[opcode.mnemonic]:
            operand = encoder.long_address_mark + operand
    if operand is None:
        return None
    operand = ",".join(filter(None, (*opcode.operands, operand)))
    return Instruction(address, code[:end], opcode.mnemonic, operand, opcode, refers_to, exact)


def _pair(post: int) -> str | None:
    names = {code: name for name, code in mc6809.PAIR_CODES.items()}
    source, target = divmod(post, 16)
    valid = source in names and target in names and not (source ^ target) & 8
    return f"{names[source]},{names[target]}" if valid else None


def _stacked(mask: int, stack: str) -> str:
    names = [name for name, bit in mc6809.STACK_BITS.items() if mask & bit and name not in ("D", stack)]
    return ",".join(sorted(names, key=mc6809.STACK_BITS.__getitem__)) or "#0"


def _indexed(
    post: int, rest: bytes, address: int, place: Callable[[int], str]
) -> tuple[str | None, int, bool]:
    """A 6809 indexed operand, the bytes it takes after the post-byte, and whether its text is exact."""
    register = next(name for name, bits in mc6809.INDEX_REGISTERS.items() if bits == post & 0x60)
    if post < 0x80:
        offset = (post & 0x0F) - (post & 0x10)
        return f"{offset or '<<0'},{register}", 0, True
    form, indirect = post & 0x8F, bool(post & mc6809.INDIRECT)
    size = {mc6809.OFFSET8: 1, mc6809.PC_OFFSET8: 1, mc6809.OFFSET16: 2, mc6809.PC_OFFSET16: 2}.get(form, 0)
    offset, exact = int.from_bytes(rest[:size], signed=True), True
    fixed = {bits: text for text, bits in mc6809.FIXED_FORMS.items()}.get(form)
    if post == mc6809.EXTENDED_INDIRECT:
        return f"[{place(int.from_bytes(rest[:2]))}]", 2, True
    if fixed and not (indirect and fixed in (",R+", ",-R")):
        text = fixed.replace("R", register)
    elif form in (mc6809.PC_OFFSET8, mc6809.PC_OFFSET16):
        force = "<" if size == 1 else ">" if abs(offset) < 0x100 else ""
        text, exact = f"{force}{place(address + size + offset)},PCR", register == "X"
    elif size == 1:
        shorter = offset == 0 or (-16 <= offset <= 15 and not indirect)
        text = f"{'<' if shorter else ''}{offset},{register}"
    elif size == 2:
        text = f"{'>' if -0x80 <= signed(offset) <= 0x7F else ''}${offset & 0xFFFF:04X},{register}"
    else:
        return None, 0, True
    return f"[{text}]" if indirect else text, size, exact


class Behaviour(NamedTuple):
    least: int  # cycles
    most: int
    targets: tuple[int, ...]  # those that are known, but for the next instruction
    goes_on: bool  # to the next instruction, at once or after a call
    is_conditional: bool = False  # it may go on at once, or may jump, call or return
    is_call: bool = False


@lru_cache(maxsize=1 << 14)
def _explored(cpu: str, data: bytes, address: int) -> Behaviour:
    from emulator.analysis import outcomes

    possible = outcomes(cpu, data, address)
    costs = [outcome.cycles for outcome in possible]
    targets = {
        outcome.target
        for outcome in possible
        if outcome.flow in ("jump", "call") and outcome.target is not None
    }
    goes_on = any(outcome.flow in ("next", "call", "wait") for outcome in possible)
    flows = {outcome.flow for outcome in possible}
    is_conditional = "next" in flows and not flows.isdisjoint(("jump", "call", "return"))
    return Behaviour(min(costs), max(costs), tuple(sorted(targets)), goes_on, is_conditional, "call" in flows)


def behaviour(cpu: str, instruction: Instruction) -> Behaviour:
    """Found by running the CPU's description."""
    opcode, data = instruction.opcode, instruction.data
    if opcode is None:
        return Behaviour(0, 0, (), False)
    # Exploring is slow, so one probe with stand-in operands answers for all instructions of a shape,
    # unless it shows that the operand or the address matters.
    kept = len(opcode.encoding) + opcode.mode.has_post_byte
    probe = _explored(cpu, data[:kept].ljust(len(data), b"\x55"), 0x1000)
    if not probe.targets and (probe.least == probe.most or kept == len(data)):
        return probe
    return _explored(cpu, data, instruction.address)
