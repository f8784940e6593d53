"""What every package needs: errors, files, and the readers of what users write."""

from typing import TYPE_CHECKING

from emulator.support.exports import check_not_hidden, lazy_exports

if TYPE_CHECKING:
    from emulator.support.addresses import (
        ADDRESSES,
        PORT_NUMBERS,
        BareDigits,
        overlap,
        parse_address,
        parse_span,
        show_address,
        show_span,
    )
    from emulator.support.arguments import checked, checked_methods, converter
    from emulator.support.collector import collector_paused
    from emulator.support.conversions import Nearest, without_numpy
    from emulator.support.errors import NoSuchIndex, error_context, unknown
    from emulator.support.files import (
        MAX_FILE_BYTES,
        decode_text,
        read_bytes,
        read_text,
        replacing,
        write_files,
    )
    from emulator.support.numbers import (
        MAX_COUNT,
        check_probability,
        check_seed,
        parse_count,
        parse_floats,
        parse_ints,
    )
    from emulator.support.options import check_options
    from emulator.support.overwrites import (
        STANDARD_INPUT,
        file_identity,
        guarding_files,
        note_input,
        note_store,
        reserve_outputs,
    )
    from emulator.support.text import counted, counted_each, duration, frequency, plain, quoted
    from emulator.support.tomlfile import Keys, parse_value, read_toml
    from emulator.support.usercode import (
        describe_error,
        is_loaded_by_reference,
        is_reference,
        load_reference,
        prints_to_stderr,
        user_errors,
        user_modules,
    )
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "ADDRESSES",
    "MAX_COUNT",
    "MAX_FILE_BYTES",
    "PORT_NUMBERS",
    "STANDARD_INPUT",
    "BareDigits",
    "Keys",
    "Nearest",
    "NoSuchIndex",
    "check_not_hidden",
    "check_options",
    "check_probability",
    "check_seed",
    "checked",
    "checked_methods",
    "collector_paused",
    "converter",
    "counted",
    "counted_each",
    "decode_text",
    "describe_error",
    "duration",
    "error_context",
    "file_identity",
    "frequency",
    "guarding_files",
    "is_loaded_by_reference",
    "is_reference",
    "lazy_exports",
    "load_reference",
    "note_input",
    "note_store",
    "overlap",
    "parse_address",
    "parse_count",
    "parse_floats",
    "parse_ints",
    "parse_span",
    "parse_value",
    "plain",
    "prints_to_stderr",
    "quoted",
    "read_bytes",
    "read_text",
    "read_toml",
    "replacing",
    "reserve_outputs",
    "show_address",
    "show_span",
    "unknown",
    "user_errors",
    "user_modules",
    "without_numpy",
    "write_files",
]
