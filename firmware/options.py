"""The options that a `decoder.toml` declares, and the values that users choose for them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from emulator import InputError
from emulator.cpu import describe
from emulator.support import Keys, unknown

Value = bool | int | str


_BOOLEANS = dict.fromkeys(["true", "yes", "on", "1"], True) | dict.fromkeys(
    ["false", "no", "off", "0"], False
)


@dataclass(frozen=True)
class Option:
    """One setting of a decoder."""

    name: str
    default: Value
    choices: tuple[Value, ...] | range
    help: str

    @property
    def form(self) -> str:
        if isinstance(self.choices, range):
            return f"{self.choices[0]}..{self.choices[-1]}"
        return "|".join(map(spell, self.choices))

    def parse(self, given: object) -> Value:
        text = str(given).strip().lower()
        if self.name == "cpu" and text not in self.form.lower().split("|"):
            with suppress(InputError):  # it may be a part number, such as MC6809E
                text = describe(text).name
        if isinstance(self.default, bool) and text in _BOOLEANS:
            return _BOOLEANS[text]
        if isinstance(self.choices, range):
            if re.fullmatch(r"-?\d{1,18}|0x[0-9a-f]{1,15}", text):
                number = int(text, 16 if "x" in text else 10)
                if number in self.choices:
                    return number
        elif matches := [choice for choice in self.choices if spell(choice).lower() == text]:
            return next((choice for choice in matches if choice == given), matches[0])
        raise InputError(f"option {self.name} cannot be {str(given)!r}; write {self.name}={self.form}")


def spell(value: Value) -> str:
    """A value as users write it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def spell_options(values: Mapping[str, Value]) -> list[str]:
    return [f"{name}={spell(value)}" for name, value in values.items()]


def parse_options(options: Keys) -> dict[str, Option]:
    return {name: _option(name, options.inner(name)) for name in options.table}


def _option(name: str, keys: Keys) -> Option:
    keys.allow("default", "choices", "range", "help")
    default = keys.raw("default")
    choices: tuple[Value, ...] | range
    if isinstance(default, bool):
        choices = (False, True)
    elif "range" in keys:
        ends = keys.listed("range", int)
        if len(ends) != 2 or ends[0] > ends[1]:
            raise keys.error("range", "must be [lowest, highest]")
        choices, default = range(ends[0], ends[1] + 1), keys.get("default", int)
    else:
        choices = tuple(keys.get("choices", list))
        if not all(isinstance(choice, int | str) for choice in choices):
            raise keys.error("choices", "each item must be text or an integer")
    if type(default) is float or default not in choices:
        raise keys.error("default", f"{default!r} is not among the option's values")
    return Option(name, default, choices, keys.get("help", str, ""))


def choose(options: Mapping[str, Option], given: Mapping[str, object]) -> dict[str, Value]:
    values = {name: option.default for name, option in options.items()}
    for written, value in given.items():
        if (option := find_option(options, written)) is None:
            raise unknown("option", written, options)
        values[option.name] = option.parse(value)
    return values


def find_option(options: Mapping[str, Option], written: str) -> Option | None:
    """Finds an option by its name in any letter case, with - or _."""
    return options.get(written) or {_loosely(name): each for name, each in options.items()}.get(
        _loosely(written)
    )


def _loosely(name: str) -> str:
    return name.lower().replace("_", "-")
