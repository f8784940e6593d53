"""Registers as one line of text."""

from collections.abc import Iterable, Mapping

from emulator.cpu import Cpu, flag_masks


def show_registers(cpu: type[Cpu], values: Mapping[str, int]) -> str:
    flags = show_flags(cpu, values[cpu.flags[0]])
    return register_format(cpu, cpu.registers) % (*(values[name] for name in cpu.registers), flags)


def register_format(cpu: type[Cpu], names: Iterable[str]) -> str:
    """For the % operator: these registers in hexadecimal, and then the flags."""
    return "".join(f"{name.upper()}=%0{(cpu.registers[name] + 3) // 4}X " for name in names) + "%s"


def show_flags(cpu: type[Cpu], value: int) -> str:
    """Each flag is its letter if it is set, and a dot if not."""
    return "".join(letter if value & mask else "." for letter, mask in flag_masks(cpu).items())
