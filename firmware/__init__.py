"""How a program gets onto a board: the one loader, the preset boards, and the decoders' folders."""

from typing import TYPE_CHECKING

from emulator.support import lazy_exports

if TYPE_CHECKING:
    from firmware.algorithm import AlgorithmStep as AlgorithmStep, NamedValue as NamedValue
    from firmware.calls import (
        DEFAULT_MAX_CYCLES as DEFAULT_MAX_CYCLES,
        Call,
        call,
        run_routine as run_routine,
    )
    from firmware.decoders import Firmware, load_firmware
    from firmware.interface import Interface as Interface, Probe as Probe, Shape as Shape
    from firmware.layout import Field as Field, Number as Number
    from firmware.loading import Loader as Loader, device_errors as device_errors
    from firmware.manifest import (
        Manifest as Manifest,
        built_in_names,
        find_folder as find_folder,
        names_a_decoder as names_a_decoder,
    )
    from firmware.options import (
        Option as Option,
        Value as Value,
        find_option as find_option,
        spell as spell,
        spell_options as spell_options,
    )
    from firmware.platforms import (
        PLAIN_RAM as PLAIN_RAM,
        Platform,
        choose_platform as choose_platform,
        load_platform,
    )
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Call", "Firmware", "Platform", "built_in_names", "call", "load_firmware", "load_platform"]
