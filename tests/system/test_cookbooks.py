"""Runs the commands of each page in doc/cookbooks, and checks the results that the page states.

The commands are the page's blocks marked `sh`. Its blocks marked `prm` or `bash` show the file that
is linked before them. The exact values here are those of the mathematics, in the page's order.
"""

import math
import os
import re
import shlex
import sys

import numpy as np

import harness
import numerics
import openfoam
import walls

PAGES = harness.ROOT / "doc" / "cookbooks"
RESULT = re.compile(r"^\| [^|]+ \| `([^`]+)`[^|]* \| ([−\d.]+) \| ([\d.]+) % \|$", re.MULTILINE)
LISTING = re.compile(r"\]\((\.\./\.\./prm/[^)]+)\)[^`]*?```(?:prm|bash)\n(.*?)```", re.DOTALL)

# The programs that the pages call. Those of Slurm are stand-ins.
PROGRAMS = {
    "bmz": f'exec {shlex.quote(str(harness.BMZ))} "$@"',
    "bmz-plot": f'exec python3 {shlex.quote(str(harness.ROOT / "scripts" / "bmz-plot"))} "$@"',
    "python3": f'exec {shlex.quote(sys.executable)} "$@"',
    "sbatch": 'export SLURM_NTASKS=${2#--ntasks=}; shift 2; exec bash "$@"',
    "srun": 'exec "${BMZ_MPIEXEC:-mpirun}" -n "$SLURM_NTASKS" "$@"'}


class Cookbooks(numerics.TestCase):
    def cook(self, name, *exact):
        page = (PAGES / f"{name}.md").read_text(encoding="utf-8")
        listings = LISTING.findall(page)
        self.assertTrue(listings)
        for path, text in listings:
            self.assertIn(text, (PAGES / path).read_text(encoding="utf-8"))

        for program, text in PROGRAMS.items():
            self.write(f"bin/{program}", f"#!/bin/sh\n{text}\n").chmod(0o755)
        (self.folder / "prm").symlink_to(harness.ROOT / "prm")
        commands = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
        run = self.execute(["bash", "-ec", commands], env={
            **harness.ENVIRONMENT, "PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"})
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)

        results = RESULT.findall(page)
        self.assertEqual(len(results), len(exact))
        for (label, stated, percent), value in zip(results, exact):
            with self.subTest(label):
                last_digit = 10.0 ** -len(stated.partition(".")[2])
                self.assertAlmostEqual(float(stated.replace("−", "-")), value, delta=last_digit / 2)
                shown = re.findall(rf"^ *{re.escape(label)} +(\S+)$", run.stdout, re.MULTILINE)
                self.assertAlmostEqual(float(shown[-1]) / value, 1, delta=float(percent) / 100)

    def test_every_page_has_a_test(self):
        pages = list(PAGES.glob("*.md"))
        self.assertTrue(pages)
        for page in pages:
            self.assertTrue(hasattr(self, f"test_{page.stem.replace('-', '_')}"), page)

    def test_heated_channel(self):
        self.cook("heated-channel", -1.8e6 * 0.2 * 0.004 * (80 - 20) * walls.GRAETZ[1e4])

    def test_membrane_contactor(self):
        self.cook("membrane-contactor", 0.24889, 7.1552)

    def test_well_plume(self):
        def plume(x, y):
            speed, along, across = 1 / 3, 10 / 3, 3 / 3
            t = np.arange(0.05, 365, 0.1)
            puffs = np.exp(-((x - speed * t)**2 / along + y**2 / across) / (4 * t)) / t
            return 100 / (4 * math.pi * 0.3 * math.sqrt(along * across)) * puffs.sum() * 0.1

        self.cook("well-plume", plume(120, 0), plume(120, 40), 100 * 365)
        probes = [(30, 0), (60, 0), (120, 0), (180, 0), (60, 30), (120, 40)]
        self.assert_close(np.divide(self.summary()["probes"], [plume(*p) for p in probes]),
                          np.ones(6), 0.01)
        self.assert_balance()
        self.assertAlmostEqual(self.summary()["wells"][0]["drawn"], -100 * 365, delta=1e-6)

    def test_landfill(self):
        self.cook("landfill", 100 * 2e-3 * 2500 / 250, -100 * 2e-3 * 2500 * 10000)
        rising = [(row["mean SUPPLY"], row["time"]) for row in self.history() if row["time"] < 5000]
        self.assertAlmostEqual(np.interp(1, *zip(*rising)), 2500, delta=50)

    def test_decay_chain(self):
        self.cook("decay-chain", 100 * 2e-3 * 2500 / 250)

    def test_mixer(self):
        self.cook("mixer", 1, 0.6)

    def test_reactor(self):
        mean, peclet = 0.4 * 2 / 0.008, 2 / 0.02
        q = math.sqrt(1 + 4 * 0.02 * mean / peclet)
        self.cook("reactor", mean, mean**2 * 2 * (peclet - 1 + math.exp(-peclet)) / peclet**2,
                  4 * q * math.exp(peclet * (1 - q) / 2)
                  / ((1 + q)**2 - (1 - q)**2 * math.exp(-q * peclet)))

    def test_openfoam(self):
        self.cook("openfoam", openfoam.graetz(1e-10, 6e-3) / 1e-10, 6 * math.pi)
        self.assert_balance()

    def test_part_3d(self):
        self.cook("part-3d", math.pi / 16)
        self.assert_range(self.summary(), 0, 1)

    def test_cluster_job(self):
        self.cook("cluster-job", (20**2 / (20**2 + 2 * 5 * 100))**1.5)
        self.assertIn("on 3 ranks", self.log())
        self.assertIn("Resumed at step 20,", self.log())


if __name__ == "__main__":
    harness.main()
