"""Checks the arrays that go to the compiled module, and shapes those that come from it."""

import csv
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Table = dict[str, Floats]


def array_of(values: ArrayLike, subject: str, kinds: str, wanted: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{subject} must be an array of {wanted}: {error}") from None
    if array.size > 0 and array.dtype.kind not in kinds:
        raise InputError(f"{subject} must be {wanted}, not {array.dtype}.")
    return array


def floats(values: ArrayLike, subject: str, finite: bool = True) -> Floats:
    """A masked entry counts as NaN."""
    array = array_of(values, subject, "biuf", "real numbers").astype(np.float64)
    if isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    if finite and not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]
        raise InputError(f"{subject} must be finite, but have "
                         f"{np.atleast_1d(array)[tuple(index)]} at {index.tolist()}.")
    return array


def indices(values: ArrayLike, subject: str, end: int) -> Indices:
    array = array_of(values, subject, "iu", "whole numbers")
    outside = array[(array < 0) | (array >= end)]
    if outside.size > 0:
        raise InputError(f"{subject} must lie from 0 to {end - 1}, but one is {outside[0]}.")
    return array.astype(np.int32)


def wrong_shape(subject: str, array: NDArray[Any], wanted: str) -> InputError:
    return InputError(f"{subject} have the shape {array.shape}, but need {wanted}.")


def in_space(points: Floats) -> Floats:
    """With three coordinates each."""
    return np.hstack([points, np.zeros((len(points), 3 - points.shape[1]))])


def point_list(values: ArrayLike, dim: int) -> tuple[Floats, tuple[int, ...]]:
    """The points in a list, and the shape that they came in. Coordinates beyond the dimension are
    taken if they are zero, as meshio gives them."""
    points = floats(values, "the points")
    if points.size == 0 and points.ndim == 1:
        return np.empty((0, 3)), (0,)
    if dim == 1 and points.ndim <= 1:
        points = points[..., None]
    if points.ndim == 0 or not dim <= points.shape[-1] <= 3 or points[..., dim:].any():
        raise wrong_shape("the points", points, f"(n, {dim})")
    return in_space(points.reshape(-1, points.shape[-1])), points.shape[:-1]


def by_item(array: Floats, counts: Sequence[int]) -> Floats:
    """Takes a box's array of the shape (nz, ny, nx) for a list. Further axes stay."""
    grid = tuple(reversed(counts))
    if len(grid) > 1 and array.shape[:len(grid)] == grid:
        return array.reshape(-1, *array.shape[len(grid):])
    return array


def float_array(data: bytearray) -> Floats:
    return np.frombuffer(data, np.float64)


def point_array(data: bytearray, dim: int) -> Floats:
    return np.ascontiguousarray(float_array(data).reshape(-1, 3)[:, :dim])


def table_of(text: str) -> Table:
    header, *rows = csv.reader(text.splitlines())
    return dict(zip(header, np.array(rows, dtype=float).reshape(-1, len(header)).T.copy()))
