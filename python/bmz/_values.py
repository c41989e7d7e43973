"""From Python's values to the text of a parameter."""

import math
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Sequence

import numpy as np

from .errors import InputError

TENSORS = ("diffusion", "conductivity")
# The parameters whose components are separated by ";".
VECTORS = ("velocity", "dispersivity", *TENSORS)


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


def is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def word(key: str, value: Any) -> str:
    if isinstance(value, (np.ndarray, np.generic)) and value.ndim == 0:
        value = value.item()
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, bool):
        words = ("off", "on") if plain_name(key).endswith("walllayers") else ("false", "true")
        return words[value]
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{key}: cannot take a value of the type {type(value).__name__}.")
    if math.isnan(value):
        raise InputError(f"{key}: the value is NaN.")
    return str(value) if isinstance(value, int) else repr(float(value))


def joined(key: str, value: Any, separator: str) -> str:
    if not is_list(value):
        return word(key, value)
    return separator.join(joined(key, item, ", ") for item in value)


def upper_triangle(key: str, rows: Sequence[Any]) -> list[Any]:
    size = len(rows)
    if not all(is_list(row) and len(row) == size for row in rows):
        raise InputError(f"{key}: a tensor needs as many columns as rows.")
    for i in range(size):
        for k in range(i):
            a, b = rows[i][k], rows[k][i]
            if a != b and (isinstance(a, str) or isinstance(b, str) or not math.isclose(a, b)):
                raise InputError(f"{key}: the tensor is not symmetric.")
    return [rows[i][k] for i in range(size) for k in range(i, size)]


def text_of(key: str, value: Any, is_1d: bool = False) -> str:
    """None is an empty value, and a mapping a list of "label: body"."""
    name = plain_name(key.rpartition("/")[2])
    if value is None:
        return ""
    if isinstance(value, Mapping):
        if name == "constants":
            return ", ".join(f"{label} = {word(key, body)}" for label, body in value.items())
        return "; ".join(f"{joined(key, label, ', ')}: {text_of(key, body)}"
                         for label, body in value.items())
    if not is_list(value):
        return word(key, value)
    items = list(value)
    is_nested = any(map(is_list, items))
    if is_nested and name in TENSORS:
        items = upper_triangle(key, items)
    are_entries = any(isinstance(item, str) and re.search(":|->", item) for item in items)
    are_points = name == "probes" and (is_1d or any(isinstance(item, str) for item in items))
    return joined(key, items,
                  "; " if is_nested or are_entries or are_points or name in VECTORS else ", ")


def flattened(settings: Mapping[str, Any], sections: Sequence[str],
              prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Takes {"Mesh": {"Cells": 8}} for {"Mesh/Cells": 8}."""
    known = {plain_name(section) for section in sections}
    for key, value in settings.items():
        if not isinstance(key, str):
            raise TypeError(f"a parameter's key must be a string, not {key!r}.")
        last = key.rpartition("/")[2]
        if isinstance(value, Mapping) and (plain_name(last) in known
                                           or last.lower().startswith("species ")):
            yield from flattened(value, sections, f"{prefix}{key}/")
        else:
            yield prefix + key, value


def with_constants(text: str, values: Mapping[str, Any]) -> str:
    """The text of Constants, with these names changed, or added in front."""
    new = {name: f"{name} = {word('Constants', value)}" for name, value in values.items()}
    entries = [entry.strip() for entry in re.split(r"[,;](?=\s*\w+\s*=(?!=))", text)]
    kept = [new.pop(entry.partition("=")[0].strip(), entry) for entry in entries if entry]
    return ", ".join([*new.values(), *kept])
