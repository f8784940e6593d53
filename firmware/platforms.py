"""What a program runs on: plain RAM, a preset, a board file or a decoder's board."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from asm.images import CPM_CPU, is_cpm_program, sim65_cpu
from emulator import Board, InputError, parse_board, preset_names, preset_path, read_board_file
from emulator.cpu import NAMES, describe
from emulator.support import Keys, checked, error_context, parse_address, unknown
from firmware.manifest import MANIFEST, Manifest, built_in_names, decoder_context

PLAIN_RAM = "plain RAM"  # the name of the platform that is only a CPU


@checked
@dataclass(frozen=True)
class Platform:
    """A board, and what a program that runs on it can count on."""

    name: str  # as it was asked for
    board: Board  # the hardware
    firmware: Path | None = None  # loaded before the program
    console: str | None = None  # the device that the terminal is on, if not the first that can have one
    exit: int | None = None  # a program ends by going here

    def clocked_at(self, clock_hz: int) -> "Platform":
        """A copy with another clock."""
        return replace(self, board=replace(self.board, clock_hz=clock_hz))


def board_names() -> list[str]:
    return preset_names() + built_in_names()


def choose_platform(
    program: Path | None,
    cpu: str | None,
    board: Platform | Board | str | PathLike[str] | None,
    options: Mapping[str, object] | None = None,
) -> Platform:
    """The board, if there is one, and otherwise the CPU with plain RAM. Some programs name their own."""
    cpu = None if cpu is None else describe(cpu).name
    if board is None and program and is_cpm_program(program) and cpu in (None, CPM_CPU):
        board = "cpm"
    if board is None and program and (built_for := sim65_cpu(program)):
        board = f"sim{cpu if cpu and issubclass(describe(cpu), describe(built_for)) else built_for}"
    if isinstance(board, str | PathLike):
        platform = load_platform(board, options)
    elif board is not None:
        platform = board if isinstance(board, Platform) else Platform("the board", board)
    elif cpu is not None:
        _refuse_options(options)
        return Platform(PLAIN_RAM, Board.plain(cpu, clock_hz=describe(cpu).usual_clock_hz))
    else:
        raise InputError(
            f"say what {program or 'the program'} runs on: a CPU ({', '.join(NAMES)}), "
            f"a board file, or one of the boards {', '.join(board_names())}"
        ).concerning("cpu", "board")
    if cpu not in (None, platform.board.cpu):
        raise InputError(f"{platform.name} has the {platform.board.cpu}, not the {cpu}").concerning("cpu")
    return platform


@checked
def load_platform(name: str | PathLike[str], options: Mapping[str, object] | None = None) -> Platform:
    """A preset by its name, a board file, or a decoder's board under the decoder's `options`.

    >>> load_platform("sbc6809").board.clock_hz
    1000000
    """
    name = os.fspath(name)
    path = preset_path(name) or Path(name)
    is_file = path.suffix.lower() == ".toml" or (path.is_file() and name not in board_names())
    if is_file and path.name != MANIFEST:
        _refuse_options(options)
        return replace(_file_platform(path), name=name)
    if name.lower() not in board_names() and not (name and path.exists()):
        raise InputError(
            f"{unknown('board', name, board_names())}; or give a board file or a decoder's folder"
        )
    return _decoder_platform(name, options or {})


def _refuse_options(options: Mapping[str, object] | None) -> None:
    if options:
        raise InputError("only a decoder's board has options; a register is no option").concerning(
            "set", "reg"
        )


def _file_platform(path: Path) -> Platform:
    board, keys = read_board_file(path)
    with error_context(path):
        keys.get("title", str, "")
        with keys.reading("exit"):
            exit_address = parse_address(keys.raw("exit")) if "exit" in keys else None
        resident = keys.path("firmware", path.parent) if "firmware" in keys else None
        console = keys.get("console", str) if "console" in keys else None
    return Platform(str(path), board, resident, console, exit_address)


def _decoder_platform(name: str, options: Mapping[str, object]) -> Platform:
    manifest = Manifest(name)
    with decoder_context(manifest.name):
        board = parse_board(Keys(manifest.settings(options)).inner("board"), manifest.folder)
    return Platform(name, board)
