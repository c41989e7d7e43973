"""Draws networks of reactions at random. As a script, it runs the seeds from FIRST up to LAST."""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import harness

SHAPES = ((2, "quadrilateral", 8), (2, "triangle", 6), (3, "hexahedron", 3), (3, "tetrahedron", 2))


def reaction(draw, masses):
    """One that keeps the sum of the species times their masses."""
    names = list(masses)
    reactants = draw.sample(names, draw.randint(1, min(2, len(names) - 1)))
    product = draw.choice([name for name in names if name not in reactants])
    amount = sum(masses[name] for name in reactants) / masses[product]
    factors = [draw.choice([name, name, f"{name}^2", f"{name}/(0.1 + {name})"])
               for name in reactants]
    rate = f"{10 ** draw.uniform(-4, 8):.3g}*{'*'.join(factors)}"
    if draw.random() < 0.25:
        rate += f" - {10 ** draw.uniform(-4, 8):.3g}*{product}"
    return f"{' + '.join(reactants)} -> {amount} {product}: {rate}"


def network(seed):
    """The settings, and each species' mass."""
    draw = random.Random(seed)
    dim, shape, cells = SHAPES[seed % len(SHAPES)]
    masses = {name: draw.choice([1, 2, 4]) for name in "ABCDEFGH"[:draw.randint(2, 8)]}
    # In 3D, the layers at further inlets would take most of the time.
    velocity = [1, round(draw.uniform(-0.5, 0.5), 2)] if dim == 2 else [1, 0, 0]
    settings = {
        "Dimension": dim, "Species": ", ".join(masses), "Mesh/Cell type": shape,
        "Mesh/Cells": cells, "Method/Name": draw.choice(["bmz", "bmz", "dg"]),
        "Equation/Velocity": "; ".join(map(str, velocity)),
        "Equation/Diffusion": f"{10 ** draw.uniform(-5, -1):.3g}",
        "Equation/Reactions": "; ".join(reaction(draw, masses)
                                        for _ in range(draw.randint(1, len(masses)))),
        "Output/Fields": "false"}
    for k, name in enumerate(masses):
        feed = draw.choice(["1", "y > 0.5", "y < 0.5", "y", *(["0", "0"] if k else [])])
        settings[f"Species {name}/Boundary/Open"] = f"all: 0; left: {feed}"
    if draw.random() < 0.3:
        settings.update({"Time/End time": 0.3, "Time/Step": 0.1})
    return settings, masses


def mass_defect(summary, masses):
    """What the reactions have made of the sum that they keep, over what has come in."""
    steady = summary["steps"] == 0
    total = inflow = 0
    for name, own in summary["species"].items():
        crossing = own["fluxes" if steady else "passed"]
        total += masses[name] * (sum(crossing.values()) + (0 if steady else own["integral"]))
        inflow -= masses[name] * crossing["left"]
    return abs(total / inflow)


def main(first, last):
    failures = 0
    for seed in range(first, last):
        settings, masses = network(seed)
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "empty.prm").touch()
            flags = [word for item in settings.items() for word in ("--set", "%s = %s" % item)]
            run = subprocess.run([harness.BMZ, "empty.prm", *flags], cwd=folder, text=True,
                                 capture_output=True, env=harness.ENVIRONMENT, check=False)
            if run.returncode == 0:
                summary = json.loads((Path(folder) / "results" / "summary.json").read_text())
                print(seed, f"{summary.get('newton_iterations')} iterations,",
                      f"{summary['seconds']['solution']:.1f} s,",
                      f"defect {mass_defect(summary, masses):.0e}", flush=True)
            else:
                failures += 1
                print(seed, f"status {run.returncode}:", run.stderr.strip(), flush=True)
    print(f"{failures} of {last - first} have failed")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
