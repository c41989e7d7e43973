"""Writes the result files of small MODFLOW 6 models with given flows, and changes existing ones."""

import shutil
import struct
from dataclasses import dataclass, field

import numpy as np

import harness

MODELS = harness.ROOT / "tests" / "models"


@dataclass
class Step:
    """Cells count from 0, along the row and then layer by layer."""

    length: float = 1
    flows: dict = field(default_factory=dict)  # from the first cell of a pair to the second
    packages: dict = field(default_factory=dict)  # by "TYPE NAME": rows of cell, inflow and CONC
    released: list = None  # from storage
    saturations: list = None


def grid_bytes(n_columns, levels, width, neighbors):
    n = len(neighbors)
    rows = [[cell + 1, *(other + 1 for other in others)] for cell, others in enumerate(neighbors)]
    arrays = {
        "NCELLS": [n], "NLAY": [len(levels) - 1], "NROW": [1], "NCOL": [n_columns],
        "NJA": [sum(map(len, rows))], "XORIGIN": [0.0], "YORIGIN": [0.0], "ANGROT": [0.0],
        "DELR": [float(width)] * n_columns, "DELC": [1.0], "TOP": [float(levels[0])] * n_columns,
        "BOTM": np.repeat(np.array(levels[1:], float), n_columns),
        "IA": np.cumsum([1, *map(len, rows)]), "JA": sum(rows, []), "IDOMAIN": [1] * n,
        "ICELLTYPE": [1] * n}
    lines = [f"{text:49}\n"
             for text in ("GRID DIS", "VERSION 1", f"NTXT {len(arrays)}", "LENTXT 60")]
    data = b""
    for name, values in arrays.items():
        kind, code = ("DOUBLE", "<f8") if isinstance(values[0], float) else ("INTEGER", "<i4")
        lines.append(f"{f'{name} {kind} NDIM 1 {len(values)}':59}\n")
        data += np.array(values, code).tobytes()
    return "".join(lines).encode() + data


def step_bytes(period, end, step, neighbors):
    def header(text, size, method):
        return struct.pack("<2i16s4i3d", 1, period, text.rjust(16).encode(), size, 1, -1, method,
                           step.length, step.length, end)

    def array(text, values):
        return header(text, len(values), 1) + np.array(values, "<f8").tobytes()

    def table(text, package, column, rows):
        names = "".join(name.ljust(16) for name in ("FLOW", "FLOW", "FLOW", package)).encode()
        return (header(text, len(neighbors), 6) + names
                + struct.pack("<i16si", 2, column.ljust(16).encode(), len(rows))
                + b"".join(struct.pack("<2i2d", cell + 1, cell + 1, *rest) for cell, *rest in rows))

    inflows = [step.flows.get((other, cell), 0) - step.flows.get((cell, other), 0)
               for cell, others in enumerate(neighbors) for other in (cell, *others)]
    saturations = step.saturations or [1] * len(neighbors)
    return b"".join([
        array("STO-SY", step.released) if step.released else b"", array("FLOW-JA-FACE", inflows),
        table("DATA-SAT", "NPF", "sat", [(cell, 0, s) for cell, s in enumerate(saturations)]),
        *(table(*name.split(), "CONC", rows) for name, rows in step.packages.items())])


def write_row(folder, n_columns, steps, levels=(1, 0), width=1):
    """One row of cells, 1 broad, between these heights. Returns the path of its grid file."""
    n = n_columns * (len(levels) - 1)
    places = [divmod(cell, n_columns) for cell in range(n)]
    neighbors = [[other for other, (k, j) in enumerate(places)
                  if abs(k - layer) + abs(j - column) == 1]
                 for layer, column in places]
    ends = np.cumsum([step.length for step in steps])
    (folder / "row.cbc").write_bytes(b"".join(
        step_bytes(k + 1, ends[k], step, neighbors) for k, step in enumerate(steps)))
    path = folder / "row.dis.grb"
    path.write_bytes(grid_bytes(n_columns, levels, width, neighbors))
    return path


def through_row(n_columns, flow, value=1, length=1):
    """Water enters the first cell with the value, and leaves the last."""
    return Step(length, {(k, k + 1): flow for k in range(n_columns - 1)},
                {"GHB IN": [(0, flow, value)], "GHB OUT": [(n_columns - 1, -flow, 0)]})


def copy_model(name, folder):
    """Returns the path of the copy's grid file."""
    shutil.copytree(MODELS / name, folder / name, dirs_exist_ok=True)
    return next((folder / name).glob("*.grb"))


def move_grid(path, x, y, angle):
    """Sets the origin and the rotation, which follow five integers in DIS and six in DISV."""
    data = bytearray(path.read_bytes())
    n_lines, length = (int(data[k:k + 50].split()[1]) for k in (100, 150))
    first = 200 + n_lines * length + 4 * (6 if data.startswith(b"GRID DISV") else 5)
    data[first:first + 24] = struct.pack("<3d", x, y, angle)
    path.write_bytes(data)


def records(budget):
    """The package, or else the text, and the bytes of each record in a budget file."""
    while budget:
        text, n1, n2, n3, method = struct.unpack_from("<16s4i", budget, 8)
        size = 64 - 8 * n1 * n2 * n3
        if method == 6:
            text, n_values = struct.unpack_from("<16si", budget, 112)
            (n_rows,) = struct.unpack_from("<i", budget, 116 + 16 * n_values)
            size = 120 + 16 * n_values + 8 * (1 + n_values) * n_rows
        yield text.decode().strip(), budget[:size]
        budget = budget[size:]


def read_concentrations(path):
    """By time, the arrays of all layers."""
    data, layers = path.read_bytes(), {}
    while data:
        time, text, n_columns, n_rows, layer = struct.unpack_from("<d16s3i", data, 16)
        assert text == b"CONCENTRATION   " and layer == len(layers.setdefault(time, [])) + 1
        layers[time].append(np.frombuffer(data, "<f8", n_rows * n_columns, 52))
        data = data[52 + 8 * n_rows * n_columns:]
    return {time: np.array(arrays) for time, arrays in layers.items()}
