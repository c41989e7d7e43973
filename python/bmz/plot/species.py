"""Picks one species from a run's tables and arrays, under the names that a single field has."""

from typing import Optional

import numpy as np

from .errors import InputError

Arrays = dict[str, np.ndarray]


def check_known(species: Optional[str], names: list[str]) -> None:
    if species is not None and species not in names:
        others = f"It has {', '.join(names)}." if names else "It has a single field."
        raise InputError(f"the run has no species '{species}'. {others}")


def pick_from_history(history: Arrays, species: Optional[str]) -> Arrays:
    if species is None or not history:
        return history
    check_known(species, [name.removesuffix(": min") for name in history if name.endswith(": min")])
    prefix = f"{species}: "
    return {"time": history["time"], **{name.removeprefix(prefix): values for name, values
                                        in history.items() if name.startswith(prefix)}}


def pick_from_table(table: Arrays, species: Optional[str]) -> Arrays:
    """Of a line or a wall. A species named like another column stands as `NAME: value`."""
    if species is None:
        return table
    picked = {**table, "u": table.get(f"{species}: value", table.get(species))}
    if "flux" in table:
        picked["flux"] = table.get(f"{species}: flux")
    if any(values is None for values in picked.values()):
        raise InputError(f"the run has no species '{species}'.")
    return {name: np.asarray(values) for name, values in picked.items()}


def pick_from_piece(arrays: Arrays, species: Optional[str]) -> Arrays:
    """Of a VTU file."""
    if species is None:
        return arrays
    names = [name.removeprefix("point ") for name in arrays if name.startswith("point ")]
    check_known(species, names if species == "u" else names[1:])
    means = {"mean": arrays[f"mean {species}"]} if "mean" in arrays else {}
    return {**arrays, "point u": arrays[f"point {species}"], **means}
