"""Turns names and lists of option values into the decoders to compare."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from os import PathLike

from emulator import InputError
from emulator.support import error_context, parse_ints, unknown
from firmware import Manifest, Option, Value, find_option, spell_options
from harness.decoding.decoder import Decoder, load_decoder
from harness.progress import Notice

MAX_VARIANTS = 64

_Choice = dict[str, Value]


@dataclass(frozen=True)
class Variant:
    label: str  # its name, and the options that tell it from the others
    decoder: Decoder


class _Folder:
    """A decoder's options, and the values that are wanted of each."""

    def __init__(self, decoder: str | PathLike[str]) -> None:
        self._manifest = Manifest(decoder)
        self.name, self.options = self._manifest.name, self._manifest.options
        self.wanted: dict[str, list[Value]] = {}

    def want(self, option: Option, text: str) -> None:
        with error_context(self.name):
            values = [*self.wanted.get(option.name, []), *_values(option, text)]
        self.wanted[option.name] = list(dict.fromkeys(values))

    @property
    def count(self) -> int:
        return math.prod(map(len, self.wanted.values()))

    def choices(self, notice: Notice) -> list[_Choice]:
        """The combinations that the decoder accepts. It must accept one."""
        choices = [dict(zip(self.wanted, values, strict=True)) for values in product(*self.wanted.values())]
        refusals = [self._refusal(choice) for choice in choices]
        if all(refusals):
            raise InputError(f"{self.name}: {refusals[0]}")
        for choice, refusal in zip(choices, refusals, strict=True):
            if refusal:
                notice(f"leaving out {self.label(choice)}: {refusal}")
        return [choice for choice, refusal in zip(choices, refusals, strict=True) if not refusal]

    def label(self, choice: _Choice) -> str:
        varied = {name: value for name, value in choice.items() if len(self.wanted[name]) > 1}
        return " ".join([self.name, *spell_options(varied)])

    def _refusal(self, choice: _Choice) -> str | None:
        try:
            self._manifest.settings(choice)
        except InputError as error:
            return str(error)
        return None


def _values(option: Option, text: str) -> list[Value]:
    """One value, a list with commas, a range, or `all`."""
    try:
        return [option.parse(text)]
    except InputError:
        if text.lower() == "all":
            return list(option.choices[: MAX_VARIANTS + 1])
    values: list[Value] = []
    for item in filter(None, re.split(r"\s*,\s*", text)):
        is_range = ".." in item and not isinstance(option.default, str)
        values += map(option.parse, parse_ints(item, f"option {option.name}") if is_range else [item])
    return values or [option.parse(text)]


def load_variants(
    names: Sequence[str | PathLike[str]],
    options: Mapping[str, object],
    engine: str,
    erasing: bool,
    notice: Notice,
) -> list[Variant]:
    """Each option goes to the decoders that have it. A lone decoder is compared on all its CPUs."""
    folders = list({folder.name: folder for folder in map(_Folder, names)}.values())
    for written, given in options.items():
        owners = [(folder, option) for folder in folders if (option := find_option(folder.options, written))]
        if not owners:
            raise unknown("option", written, {name: None for folder in folders for name in folder.options})
        for folder, option in owners:
            for value in given[: MAX_VARIANTS + 1] if isinstance(given, list | tuple | range) else [given]:
                folder.want(option, str(value))
    first = folders[0]
    if len(folders) == first.count == 1 and "cpu" in first.options and "cpu" not in first.wanted:
        first.want(first.options["cpu"], "all")
    if sum(folder.count for folder in folders) > MAX_VARIANTS:
        raise InputError(f"that is more than {MAX_VARIANTS} decoders to compare; give fewer values")
    for folder in folders:
        if erasing and "erasures" in folder.options and folder.options["erasures"].default is False:
            folder.wanted.setdefault("erasures", [True])
    return [
        Variant(folder.label(choice), load_decoder(folder.name, choice, engine=engine))
        for folder in folders
        for choice in folder.choices(notice)
    ]
