"""The debugger's language. This one table gives the typed commands, the keys, the help and the completion."""

import re
from dataclasses import dataclass
from difflib import get_close_matches

from emulator import InputError
from emulator.support import counted, error_context, guarding_files, read_text
from firmware import device_errors
from harness.debugging.commands import actions, blocks, stopping, tracing, views, word_view
from harness.debugging.commands.actions import (
    Action,
    Reply,
    changing_word,
    counting,
    moving,
    showing,
    stepping,
)
from harness.debugging.commands.stopping import breaking, enabling, watching
from harness.debugging.commands.styled import BAD, KEY, NAME, Styled
from harness.debugging.points import ACCESSES, READS, WRITES
from harness.debugging.session import Session
from harness.debugging.targets import DecoderTarget

MAX_LINE = 2000
MAX_SOURCED_BYTES = 1 << 16
_SOURCED = ("break", "tbreak", "when", "watch", "rwatch", "awatch", "interrupts", "disable", "enable", "pin")


@dataclass(frozen=True)
class Command:
    usage: str  # the name, then what it takes; brackets mark what may be left out
    key: str  # in the app. If the command needs more, the key starts a line to complete
    help: str
    action: Action
    aliases: tuple[str, ...] = ()
    live: bool = False  # may be given while the program runs
    yields: bool = False  # a beginning that it shares with a more common command means that one

    @property
    def name(self) -> str:
        return self.usage.split()[0]

    @property
    def needs_argument(self) -> bool:
        return " " in self.usage and self.usage.split()[1][0] != "["


def _help(_: Session, text: str) -> Reply:
    if text:
        command = find(text)
        names = f"; also {', '.join(command.aliases)}" if command.aliases else ""
        return actions.say(f"{command.usage}: {command.help}{names}")
    return Reply(manual(), pane="help")


def _source(session: Session, text: str) -> Reply:
    """Sets the points and pins of a file. One that no longer fits the program is named, and passed over."""
    path = actions.file_named(text)
    with guarding_files():  # `keep` may have written it
        lines = read_text(path, MAX_SOURCED_BYTES).split("\n")
    found = re.match(r"# Points for microcycle's debugger, version (\d+)", lines[0])
    if found and found[1] != "1":
        raise InputError(f"{path}: its version is {found[1]}, and this release reads only version 1")
    commands = []
    for number, line in enumerate(lines, 1):
        with error_context(f"{path}:{number}"):
            if parsed := parse_line(line):
                if parsed[0].name not in _SOURCED:
                    raise InputError(f"a file of points holds only {', '.join(_SOURCED)}")
                commands.append((number, *parsed))
    points, pins, is_last_set = session.points.last_number, len(session.pins), True
    problems = []
    for number, command, rest in commands:
        if command.name in ("disable", "enable") and rest.lower() == "last" and not is_last_set:
            continue
        try:
            command.action(session, rest)
            is_last_set = True
        except InputError as error:
            is_last_set = False
            problems.append(views.safe(f"{path}:{number}: passed over: {error}", BAD))
    # To write it again would lose the user's comments, and the lines that were passed over.
    has_comments = any(re.search("[#;]", line) for line in lines if line.strip() != stopping.POINTS_HEADER)
    session.inputs[path] = not (problems or has_comments)
    counts = counted(session.points.last_number - points, "point"), counted(len(session.pins) - pins, "pin")
    return Reply([*problems, views.safe(f"set {' and '.join(counts)} from {path}")])


def _quit(session: Session, _: str) -> Reply:
    session.pause()
    return Reply(quits=True)


# fmt: off
GROUPS = {
    "Forwards": (
        Command("step [N]", "s", "run N instructions or C lines, into calls", counting(Session.step), ("s",)),
        Command("next [N]", "n", "the same, but over calls and interrupts", counting(Session.next), ("n",)),
        Command("stepi [N]", "", "step by instructions, in C too", counting(Session.step_instructions),
                ("si",), yields=True),
        Command("nexti [N]", "", "the same, but over calls", counting(Session.next_instructions), ("ni",),
                yields=True),
        Command("finish", "o", "run out of this routine", moving(Session.finish), ("out",)),
        Command("continue", "c", "run to a breakpoint or watchpoint", moving(Session.resume), ("c",)),
        Command("until PLACE", "u", "run to a place; the key, to the cursor", actions.until),
        Command("run CYCLES", "a", "run for that many cycles", counting(Session.run_for), ("advance",)),
        Command("tick [N]", "t", "step by bus cycles", counting(Session.tick)),
        Command("nextstep [N]", "]", "run to the algorithm's next step",
                stepping(Session.next_algorithm_step), yields=True),
        Command("pause", "p", "stop a run; so do Esc and Ctrl-C", actions.pause, live=True),
    ),
    "Backwards": (
        Command("back [N]", "z", "undo N steps", counting(Session.back)),
        Command("backi [N]", "", "undo N instructions, in C too", counting(Session.back_instructions),
                yields=True),
        Command("reverse", "r", "run back to a breakpoint or watchpoint", moving(Session.reverse)),
        Command("prevstep [N]", "[", "go back to where a step began",
                stepping(Session.previous_algorithm_step), yields=True),
        Command("goto CYCLE", "g", "go to any cycle, past or future", counting(Session.goto)),
        Command("who DATA", "y", "tell what last wrote there, and when", actions.who),
    ),
    "Stopping": (
        Command("break [PLACE] [if X]", "b", "stop there; the key, at the cursor", breaking(False), ("b",),
                live=True),
        Command("tbreak [PLACE] [if X]", "T", "the same, but only once", breaking(True), live=True,
                yields=True),
        Command("when X", "C", "stop anywhere, when X turns true", stopping.when, live=True, yields=True),
        Command("watch DATA [if X]", "w", "stop after a write", watching(WRITES), live=True),
        Command("rwatch DATA [if X]", "W", "stop after a read", watching(READS), live=True),
        Command("awatch DATA [if X]", "A", "stop after either", watching(ACCESSES), live=True),
        Command("interrupts [if X]", "i", "stop on interrupts, or cease to", stopping.toggle_interrupts,
                live=True),
        Command("delete [N...]", "d", "remove those points, or all", stopping.delete, live=True),
        Command("disable [N...]", "D", "keep them, but pass them", enabling(False), live=True, yields=True),
        Command("enable [N...]", "E", "heed them again", enabling(True), live=True, yields=True),
        Command("keep FILE", "K", "save the points and pins", stopping.keep, live=True, yields=True),
        Command("source FILE", "O", "set them again from that file", _source, live=True, yields=True),
    ),
    "Changing": (
        Command("set NAME = X", "e", "edit a register, a flag or [ADDRESS]", actions.assign),
        Command("load FILE[@ADDRESS]", "L", "put a source or an image in memory", actions.load),
        Command("fill DATA with BYTES", "", "repeat bytes over memory", blocks.fill, yields=True),
        Command("raise LINE", "I", "raise IRQ, FIRQ, NMI, INT or RESET", actions.driving(True), yields=True),
        Command("lower LINE", "", "let go of a line not yet taken", actions.driving(False), yields=True),
        Command("type [TEXT]", "k", "type a line; the key, straight in", actions.type_keys, live=True),
        Command("flip BITS", "f", "invert bits of the word, and restart",
                changing_word(DecoderTarget.flipped)),
        Command("erase SYMBOLS", "x", "erase or restore symbols, and restart",
                changing_word(DecoderTarget.erased)),
        Command("receive WORD", "N", "restart on another word", changing_word(actions.receive)),
        Command("restart", "R", "start again, without the edits", actions.restart),
        Command("reload", "l", "reassemble and restart, keeping points", actions.reload, ("reassemble",)),
    ),
    "Looking": (
        Command("print X", "P", "a value in decimal", actions.print_value, ("p",), live=True),
        Command("show X", "v", "a value in every base", actions.show_value, live=True),
        Command("pin [X]", "+", "keep a value in view", stopping.pin, ("display",), live=True, yields=True),
        Command("unpin [N...]", "-", "cease to, for those or all", stopping.unpin, ("undisplay",), live=True,
                yields=True),
        Command("preview", "", "what the next instruction will do", actions.preview, yields=True),
        Command("steps", "G", "the steps of the algorithm", actions.steps, yields=True),
        Command("fold", "F", "show every source line, or fold again", actions.fold, yields=True),
        Command("list [PLACE]", ".", "the source there, or at the PC", actions.source),
        Command("find [TEXT]", "/", "the next source line with this text", actions.find, live=True),
        Command("word", "1", "the decoder's word and variables", showing("word", word_view.word)),
        Command("calls", "2", "the call stack", showing("calls", views.calls), ("backtrace", "bt", "where")),
        Command("locals", "", "the variables of a C function", actions.locals_, yields=True),
        Command("bus", "3", "the last bus cycles", showing("bus", views.bus)),
        Command("devices", "4", "the devices' registers", showing("devices", views.devices)),
        Command("memory DATA", "m", "memory there; 5 brings up the pane", actions.memory, ("x",)),
        Command("console", "6", "what the program has printed", showing("console", views.console)),
        Command("points", "7", "the breakpoints and watchpoints", showing("points", views.points)),
        Command("profile", "8", "cycles by routine and by line", showing("profile", views.costs)),
        Command("stack", "S", "the bytes on the stack", showing("stack", tracing.stack), yields=True),
        Command("history [N]", "H", "the last instructions", actions.history, yields=True),
        Command("search [DATA] for BYTES", "", "find bytes in memory", blocks.search, yields=True),
        Command("compare DATA with X", "", "list the bytes that differ from those at X", blocks.compare,
                yields=True),
        Command("save DATA to FILE", "", "write memory as .bin, .s19 or .hex", blocks.save, yields=True),
        Command("registers", "", "the registers and flags", showing("source", views.registers)),
        Command("stopwatch", "", "cycles and time", actions.stopwatch, live=True),
        Command("zero", "0", "zero the stopwatch here, or undo that", actions.zero, live=True),
        Command("base [N]", "B", "show the word in base 2, 8 or 16", actions.base),
        Command("help [COMMAND]", "?", "this list", _help, ("?",), live=True),
        Command("quit", "q", "leave", _quit, ("q", "exit"), live=True),
    ),
}
# fmt: on
COMMANDS = {command.name: command for group in GROUPS.values() for command in group}
_SPELLINGS = COMMANDS | {alias: command for command in COMMANDS.values() for alias in command.aliases}

_TERMS = {
    "PLACE": "a label, an address, FILE:LINE, or :LINE of the main file",
    "DATA": "an address, FIRST..LAST, FIRST:LENGTH, a device, or port N",
    "X": "as in source, with registers, symbols, cycles, flag.z,",
    "": "DEVICE.REGISTER, [ADDRESS] for a byte, word[ADDRESS] for two",
    "BYTES": 'values and texts, such as 1, $FF, "text"',
    "after": "`after N`, before any `if`, makes a point pass its first N hits",
}


def find(name: str) -> Command:
    """Finds a command by its name, an alias, or a beginning that no other has."""
    name = name.lower()
    if name in _SPELLINGS:
        return _SPELLINGS[name]
    begun = [each for each in COMMANDS if each.startswith(name)]
    begun = [each for each in begun if not COMMANDS[each].yields] or begun
    if len(begun) == 1:
        return COMMANDS[begun[0]]
    close = begun or get_close_matches(name, COMMANDS, n=1)
    hint = f"did you mean {' or '.join(close)}?" if close else "`help` lists them"
    raise InputError(f"unknown command {name!r}; {hint}")


def parse_line(line: str) -> tuple[Command, str] | None:
    """The command and its text, or None for a line with nothing to do.

    A comment starts with ; or # after a blank.
    """
    if len(line) > MAX_LINE:
        raise InputError(f"the line is longer than the limit of {MAX_LINE:,} characters")
    name, text, *_ = [*line.split(maxsplit=1), "", ""]
    if not name or name[0] in "#;":
        return None
    command = find(name)
    if command.name != "type":
        text = re.sub(r'("(?:\\.|[^"\\])*")|(?:^|\s)[;#].*', lambda found: found[1] or "", text)
    text = text.strip()
    if (text and command.usage == command.name) or (command.needs_argument and not text):
        raise InputError(f"{name} takes nothing more" if text else f"write `{command.usage}`")
    return command, text


def execute_line(session: Session, line: str) -> Reply:
    parsed = parse_line(line)
    with device_errors(session.machine.board):
        return parsed[0].action(session, parsed[1]) if parsed else Reply()


def completions(session: Session, line: str) -> tuple[str, list[str]]:
    """The last word of the line, and what it might become."""
    word = re.split(r"[^\w.@?]", line)[-1]
    is_first = line.lstrip() == word or line.split()[:1] == ["help"]
    devices = (device.name for device in session.machine.board.devices)
    names = COMMANDS if is_first else dict.fromkeys([*session.scope.names, *devices])
    return word, sorted((name for name in names if name.lower().startswith(word.lower())), key=str.lower)


def hint_for(line: str) -> str:
    """What to show under a line that is being typed."""
    command = _SPELLINGS.get("".join(line.lower().split()[:1]))
    return f"{command.usage}: {command.help}" if command else "Tab completes, Up recalls, Esc leaves"


def manual() -> list[Styled]:
    lines = []
    for title, group in GROUPS.items():
        lines.append(Styled(title, "bold"))
        for each in group:
            key, usage = (f"  {each.key:2} ", KEY), (f"{each.usage:24}", NAME)
            lines.append(Styled.assemble(key, usage, each.help))
    terms = [Styled.assemble((f"  {term:6}", NAME), meaning) for term, meaning in _TERMS.items()]
    return [*lines, Styled("Terms", "bold"), *terms]
