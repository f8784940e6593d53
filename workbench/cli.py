"""The `microcycle` command. Only the subcommand that is asked for is imported, so that it starts quickly."""

import ast
import atexit
import codecs
import gc
import io
import os
import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from itertools import pairwise
from pathlib import Path

from emulator import InputError
from emulator.support import guarding_files, plain, unknown
from workbench.output.text import look_alike

# Exit statuses
FAILED = 1  # a wrong result, or a failed check
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141

_FOLDER = Path(__file__).with_name("commands")
_GROUPS = {
    "Decoders": ["list", "encode", "decode", "new", "reproduce"],
    "Measuring": ["sweep", "ber", "send", "stream", "compare", "bound", "prove", "results"],
    "Programs": ["asm", "disasm", "build", "run", "debug", "measure"],
}
_NAMES = [name for group in _GROUPS.values() for name in group]
_LISTS = ("RANGE", "BITS", "SYMBOLS")  # the metavars of the flags that take a list


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status."""
    if arguments is None:
        _tune_process()
    try:
        status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except InputError as error:
        return _complain(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        return _complain("interrupted", INTERRUPTED)
    except BrokenPipeError:
        _abandon_output()
        return BROKEN_PIPE
    except OSError as error:
        if error.filename is None:
            _abandon_output()
        return _complain(f"{error.filename or 'output'}: {error.strerror or error}", BAD_INPUT)
    return status


def _tune_process() -> None:
    # Nothing here multiplies large matrices, and OpenBLAS is slow to start its threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many lasting objects, which the collector would scan again and again.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # the shell closed it
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        codecs.register_error("look-alike", look_alike)
        sys.stdout.reconfigure(errors="look-alike")


def _dispatch(arguments: list[str]) -> int:
    if arguments[:1] == ["help"] and len(arguments) > 1:
        arguments = [arguments[1], "--help"]
    if not arguments or arguments[0] in ("-h", "--help", "help"):
        print(_overview())
        return 0
    name, *rest = arguments
    if name == "--version":
        from importlib.metadata import version

        print(f"microcycle {version('microcycle')}")
        return 0
    if name not in _NAMES:
        raise unknown("command", name, _NAMES)
    return _run(name, rest)


def _run(name: str, arguments: list[str]) -> int:
    import typer

    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 110}
    module = import_module(f"workbench.commands.{name}")
    app.command(context_settings=settings)(module.command)
    arguments = _with_implied(arguments, getattr(module, "IMPLIED_VALUES", {}))
    command = typer.main.get_command(app)
    _refuse_repeats(arguments, [each.opts[0] for each in command.params if each.metavar in _LISTS])
    try:
        with guarding_files(), command.make_context(f"microcycle {name}", arguments) as context:
            command.invoke(context)
    except InputError as error:
        if advice := getattr(error, "advice", None):
            from workbench.output.advice import remedy

            raise InputError(f"{error}\n{remedy(advice)}") from None
        flags = [flag for each in command.params for flag in each.opts if flag[2:] in error.settings]
        if flags:
            raise InputError(f"{error}; see {' and '.join(flags)}") from None
        raise
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        reason = " ".join(error.format_message().split()).rstrip(".")
        raise InputError(f"{reason}; see microcycle {name} --help") from None
    return 0


def _with_implied(arguments: list[str], implied: Mapping[str, str]) -> list[str]:
    """Gives a bare flag its implied value, for typer has no options whose value is optional."""
    completed = []
    for argument, following in pairwise([*arguments, "--"]):
        completed.append(argument)
        if argument in implied and following.startswith("-") and following != "-":
            completed.append(implied[argument])
    return completed


def _refuse_repeats(arguments: list[str], flags: list[str]) -> None:
    """`--flip 5 --flip 9` looks like two bits, but typer would keep only the last."""
    given = [argument.partition("=")[0] for argument in arguments]
    for flag in flags:
        if given.count(flag) > 1:
            raise InputError(f"{flag} is given twice; give it once, with a list such as {flag} 1,2")


def _overview() -> str:
    lines = [
        "Usage: microcycle COMMAND [ARGUMENTS]",
        "",
        "A cycle-accurate workbench for the MC6800, MC6809, 8080A and 6502.",
    ]
    for title, names in _GROUPS.items():
        lines += ["", f"{title}:", *(f"  {name:<10} {_summary(name)}" for name in names)]
    return "\n".join([*lines, "", "microcycle COMMAND --help tells more; --version gives the release."])


def _summary(name: str) -> str:
    """The first line of a command's help, read without importing it."""
    for node in ast.parse((_FOLDER / f"{name}.py").read_bytes()).body:
        if isinstance(node, ast.FunctionDef) and node.name == "command":
            return (ast.get_docstring(node) or "").partition("\n")[0]
    return ""


def _complain(message: str, status: int) -> int:
    print("microcycle: " + "\n".join(map(plain, message.split("\n"))), file=sys.stderr)
    return status


def _abandon_output() -> None:
    """Keeps Python's last flush of standard output from failing again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
