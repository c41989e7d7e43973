"""How dg scales on a stored flow: a swirling duct, written as a binary OpenFOAM case."""

from pathlib import Path
from typing import Any

import numpy as np

from .figure import Figure, Figures, ratio
from .runs import Run, Settings
from .timing import Timer

LENGTH, SWIRL = 4, 0.05
PATCHES = {"inlet": "patch", "outlet": "patch", "walls": "wall"}


def potential(points: np.ndarray) -> np.ndarray:
    """Its curl is the velocity, which rests on the walls."""
    x, y, z = np.moveaxis(points, -1, 0)
    swirl = SWIRL * np.cos(x) * (np.sin(np.pi * y) * np.sin(np.pi * z))**2 * np.cos(np.pi * z)
    return np.stack([swirl, 0 * x, (3 - 2 * y) * y**2 * 6 * z * (1 - z)], axis=-1)


def velocity(points: np.ndarray, step: float = 1e-5) -> np.ndarray:
    d = [(potential(points + shift) - potential(points - shift)) / (2 * step)
         for shift in step * np.eye(3)]
    return np.stack([d[k - 2][:, k - 1] - d[k - 1][:, k - 2] for k in range(3)], axis=-1)


def block(values: np.ndarray) -> bytes:
    kind = "<i4" if values.dtype.kind == "i" else "<f8"
    return b"%d\n(%b)\n" % (len(values), values.astype(kind).tobytes())


def write(path: Path, kind: str, body: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(f'FoamFile {{ version 2.0; format binary; arch "LSB;label=32;scalar=64"; '
                     f"class {kind}; object {path.name}; }}\n".encode() + body)


def write_field(path: Path, kind: str, dimensions: str, parts: dict[str, np.ndarray]) -> None:
    def values(name: str) -> bytes:
        entry = b"vector" if parts[name].ndim == 2 else b"scalar"
        return b"nonuniform List<%b> %b;\n" % (entry, block(parts[name]))

    patches = b"".join(b"%b { type calculated; value %b }\n" % (name.encode(), values(name))
                       for name in PATCHES)
    write(path, kind, b"dimensions [%b];\ninternalField %bboundaryField\n{\n%b}\n"
          % (dimensions.encode(), values("inner"), patches))


def box_faces(counts: tuple[int, int, int]) -> dict[str, np.ndarray]:
    """By patch, a row for each face: its four corners, its owner and its neighbor."""
    point = np.arange(np.prod(np.add(counts, 1))).reshape(np.add(counts, 1), order="F")
    cell = np.arange(np.prod(counts)).reshape(counts, order="F")
    inner: list[np.ndarray] = []
    ends: list[np.ndarray] = []
    for axis in range(3):
        p, c = (array.transpose(np.roll(range(3), -axis)) for array in (point, cell))
        corners = np.stack([p[:, :-1, :-1], p[:, 1:, :-1], p[:, 1:, 1:], p[:, :-1, 1:]], axis=-1)
        for kept, parts in ((inner, (corners[1:-1], c[:-1], c[1:])),
                            (ends, (corners[0, ..., ::-1], c[0], c[0])),
                            (ends, (corners[-1], c[-1], c[-1]))):
            kept.append(np.column_stack([parts[0].reshape(-1, 4), *map(np.ravel, parts[1:])]))
    rows = np.concatenate(inner)
    return {"inner": rows[np.lexsort((rows[:, 5], rows[:, 4]))], "inlet": ends[0],
            "outlet": ends[1], "walls": np.concatenate(ends[2:])}


def write_duct(folder: Path, n: int) -> None:
    """With 2n × n × n cells. A face's flow is the potential's circulation, so cells balance."""
    counts = (2 * n, n, n)

    def lattice(axes: Any) -> np.ndarray:
        return np.stack([x.ravel("F") for x in np.meshgrid(*axes, indexing="ij")], axis=-1)

    axes = [np.linspace(0, size, k + 1) for size, k in zip((LENGTH, 1, 1), counts)]
    points, parts = lattice(axes), box_faces(counts)
    faces, mesh = np.concatenate(list(parts.values())), folder / "constant" / "polyMesh"
    write(mesh / "points", "vectorField", block(points))
    write(mesh / "faces", "faceCompactList",
          block(4 * np.arange(len(faces) + 1)) + block(faces[:, :4].ravel()))
    write(mesh / "owner", "labelList", block(faces[:, 4]))
    write(mesh / "neighbour", "labelList", block(parts["inner"][:, 5]))
    starts = np.cumsum([len(rows) for rows in parts.values()])
    write(mesh / "boundary", "polyBoundaryMesh", ("3\n(\n" + "".join(
        f"{name} {{ type {kind}; nFaces {len(parts[name])}; startFace {start}; }}\n"
        for (name, kind), start in zip(PATCHES.items(), starts)) + ")\n").encode())

    def flows(rows: np.ndarray) -> np.ndarray:
        edges = [(points[rows[:, k]], points[rows[:, (k + 1) % 4]]) for k in range(4)]
        return np.sum([(potential((a + b) / 2) * (b - a)).sum(axis=1) for a, b in edges], axis=0)

    write_field(folder / "1" / "phi", "surfaceScalarField", "0 3 -1 0 0 0 0",
                {name: flows(rows) for name, rows in parts.items()})
    write_field(folder / "1" / "U", "volVectorField", "0 1 -1 0 0 0 0", {
        "inner": velocity(lattice([(x[1:] + x[:-1]) / 2 for x in axes])),
        **{name: velocity(points[parts[name][:, :4]].mean(axis=1)) * (kind != "wall")
           for name, kind in PATCHES.items()}})


def duct(timer: Timer, n: int, ranks: int = 1, repeat: int = 0) -> Run:
    """Two streams mix in it at a Péclet number of 10,000."""
    n = timer.size(n)
    folder = timer.runner.folder / f"duct-{n}"
    if not folder.exists():
        write_duct(folder, n)
    settings: Settings = {"Mesh/File": folder, "Mesh/Wall layers": "off", "Output/Fields": "false",
                          "Equation/Diffusion": 1e-4, "Boundary/Dirichlet": "",
                          "Boundary/Open": "all: y < 0.5"}
    return timer.runner.solve("pipe/dissolve", settings, ranks=ranks, repeat=repeat)


def stored_flow(timer: Timer) -> Figures:
    small, large = (min((duct(timer, n, repeat=i) for i in range(timer.repeats)),
                        key=lambda run: run.cpu_seconds) for n in (37, 80))
    counts = [f"{run.summary['cells']:,}" for run in (large, small)]
    yield ratio(f"A stored flow on {' / '.join(counts)} cells, CPU time of the whole run",
                large.cpu_seconds, small.cpu_seconds)
    gigabytes = large.megabytes * 2**20 / 1e9
    yield Figure("The larger one's memory", f"{gigabytes:.3g} GB", gigabytes)


def stored_ranks(timer: Timer) -> Figures:
    one, two, many = ([duct(timer, 48, ranks, i) for i in range(repeats)] for ranks, repeats in
                      ((1, timer.repeats), (2, timer.repeats), (4 if timer.quick else 16, 1)))
    what = f"That flow on {one[0].summary['cells']:,} cells"
    yield ratio(f"{what}: one rank / two",
                *(min(run.seconds for run in runs) for runs in (one, two)))
    yield ratio(f"Its iterations: {len(many[0].summary['peak_megabytes'])} ranks / one",
                many[0].summary["iterations"], one[0].summary["iterations"], unit="")


def stored_shares(timer: Timer) -> Figures:
    """The same number of cells on each rank."""
    few, many = (duct(timer, n, ranks).summary for n, ranks in ((40, 2), (80, 16)))
    what = f"Memory with {few['cells'] // 2:,} cells of it on each rank, 16 ranks / two"
    for which, part in (("the first rank", slice(1)), ("the most of any other", slice(1, None))):
        yield ratio(f"{what}: {which}",
                    *(max(run["peak_megabytes"][part]) * 2**20 / 1e9 for run in (many, few)),
                    unit="GB")
