"""The values of a routine's inputs and outputs, as arrays with an entry for each call."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator import InputError
from emulator.support import counted, unknown
from harness.calls.places import MAX_BITS, DataPlace

Column = NDArray[Any]  # numbers, or a row of bytes for each call
Columns = dict[str, Column]
Value = int | bytes


def number_type(place: DataPlace) -> type[np.integer[Any]]:
    return np.uint64 if place.bits == MAX_BITS else np.int64


def value_at(column: Column, index: int) -> Value:
    return column[index].tobytes() if column.ndim == 2 else int(column[index])


def values_at(columns: Mapping[str, Column], index: int) -> dict[str, Value]:
    return {name: value_at(column, index) for name, column in columns.items()}


def columns_of(places: Mapping[str, DataPlace], calls: Sequence[Mapping[str, Value]]) -> Columns:
    return {
        name: np.array([list(each[name]) for each in calls], np.uint8)  # type: ignore[arg-type]
        if place.is_row
        else np.array([each[name] for each in calls], number_type(place))
        for name, place in places.items()
    }


def selected(columns: Mapping[str, Column], which: Any) -> Columns:
    return {name: column[which] for name, column in columns.items()}


def show_value(value: Value) -> str:
    if isinstance(value, bytes):
        return value.hex().upper()
    return str(value) if value < 10 else f"{value} (${value:0{2 * ((value.bit_length() + 7) // 8)}X})"


def show_values(values: Mapping[str, Value]) -> str:
    return ", ".join(f"{name}={show_value(value)}" for name, value in values.items()) or "no inputs"


def json_values(values: Mapping[str, Value | str] | None) -> dict[str, int | str] | None:
    """A row of bytes is written in hexadecimal."""
    if values is None:
        return None
    return {name: show_value(value) if isinstance(value, bytes) else value for name, value in values.items()}


def given_columns(places: Mapping[str, DataPlace], given: Mapping[str, object]) -> tuple[Columns, int]:
    """Checks a caller's arrays, and repeats each lone value for every call. Also counts the calls."""
    for name in given.keys() - places.keys():
        raise unknown("input", name, places)
    if missing := [name for name in places if name not in given]:
        raise InputError(f"no value is given for {', '.join(missing)}")
    arrays = {name: _array(name, place, given[name]) for name, place in places.items()}
    lengths = {name: len(array) for name, array in arrays.items() if array.ndim > places[name].is_row}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise InputError(f"the inputs are of unequal length: {counts}")
    count = next(iter(lengths.values()), 1)
    return {
        name: np.broadcast_to(array, (count, array.shape[-1]) if places[name].is_row else (count,))
        for name, array in arrays.items()
    }, count


def _array(name: str, place: DataPlace, given: Any) -> Column:
    length, bits = len(place.parts), 8 if place.is_row else place.bits
    array = _whole_numbers(name, _bytes_as_numbers(given) if place.is_row else given)
    if place.is_row and (array.ndim not in (1, 2) or array.shape[-1] != length):
        raise InputError(f"{name} takes rows of {length} bytes, not an array of shape {array.shape}")
    if not place.is_row and array.ndim > 1:
        raise InputError(f"{name} takes a number or a list of them, not an array of shape {array.shape}")
    for value in (int(array.min()), int(array.max())) if array.size else ():
        if not 0 <= value < 1 << bits:
            room = "a byte" if place.is_row else f"{place.text}, which has {counted(bits, 'bit')}"
            advice = f"; for two's complement, give {name} & 0x{(1 << bits) - 1:X}" if value < 0 else ""
            raise InputError(f"{name}={value:,} does not fit {room}{advice}")
    return array.astype(np.uint8 if place.is_row else number_type(place), copy=False)


def _bytes_as_numbers(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return [list(each) if isinstance(each, bytes | bytearray) else each for each in given]
    return list(given) if isinstance(given, bytes | bytearray) else given


def _whole_numbers(name: str, given: Any) -> Column:
    try:
        array = np.asarray(given)
        if array.dtype.kind == "f" and not isinstance(given, np.ndarray):
            array = np.asarray(given, object)  # a float would round a large number
        if array.dtype.kind in "biu" or not array.size:
            return array
        if array.dtype.kind in "fO":
            whole = np.array([int(each) for each in array.flat], object).reshape(array.shape)
            if np.all(whole == array):
                return whole
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be whole numbers, in an array or a list of even shape")
