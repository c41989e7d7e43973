"""The package beside MPI, other processes, threads and signals, and its tutorial."""

import math
import re
import sys

import harness
import python_harness

PRELUDE = """
import numpy as np
import bmz

def tank(source, **options):
    simulation = bmz.Simulation({"Mesh/Cells": 8, "Boundary/Neumann": "all: 0", "Time/End time": 1,
                                 "Time/Step": 0.5, "Equation/Source": "f"}, **options)
    simulation.set_cell_data("f", np.full(64, source))
    return simulation

def solve(source):
    return round(tank(source).solve()["integral"], 8)
"""


class Processes(python_harness.TestCase):
    def script(self, text, **options):
        return self.python(PRELUDE + python_harness.textwrap.dedent(text), **options)

    def test_ranks_share_a_run_without_mpi4py(self):
        self.script("""
            import sys
            simulation = tank(1)
            assert len(simulation.advance_to(0.5)["peak_megabytes"]) == 2
            values = np.arange(64.0)
            simulation.set_cell_means(values)
            assert np.allclose(simulation.cell_means(), values)
            simulation.update({"Equation/Velocity": ("x*(1 - x)*(1 - 2*y)", "y*(y - 1)*(1 - 2*x)")})
            assert abs(simulation.advance_to()["integral"] - 32) < 1e-6
            assert sum(len(cells) for _, cells in simulation.field().cells) >= 64
            simulation.set("Equation/Source", "x > 0.9 && y > 0.9 ? 1/(x - x) : 0")
            try:
                simulation.solve()
            except bmz.InputError:
                assert "mpi4py" not in sys.modules
            else:
                sys.exit("no error")
            """, ranks=2)

    def test_ranks_get_whole_arrays_on_a_case(self):
        self.script(f"""
            from mpi4py import MPI

            def means(comm, method):
                simulation = bmz.Simulation("{harness.ROOT}/prm/import/mixer.prm", comm=comm)
                simulation.update({{"Method/Name": method, "Equation/Diffusion": 0.01}})
                found = [simulation.solve()["integral"], *simulation.cell_means()]
                simulation.set_cell_data("load", np.arange(1728) % 7)
                simulation.set("Equation/Source", "load*U_x^2")
                return [*found, simulation.solve()["integral"], *simulation.cell_means()]

            for method in ("dg", "bmz"):
                assert np.allclose(means(MPI.COMM_WORLD, method), means(MPI.COMM_SELF, method))
            """, ranks=2)

    def test_all_ranks_hear_that_a_case_is_gone(self):
        self.script(f"""
            import shutil, sys
            from mpi4py import MPI
            comm = MPI.COMM_WORLD
            if comm.rank == 0:
                shutil.copytree("{harness.ROOT}/prm/import/mixer", "case")
            comm.barrier()
            simulation = bmz.Simulation({{"Mesh/File": "case", "Boundary/Open": "all: 1"}})
            simulation.solve()
            if comm.rank == 0:
                shutil.rmtree("case")
            comm.barrier()
            try:
                simulation.cell_means()
            except bmz.InputError:
                sys.exit(0)
            sys.exit("no error")
            """, ranks=2)

    def test_each_rank_takes_its_own_problem_with_mpi4py(self):
        self.script("""
            from mpi4py import MPI
            own = tank(MPI.COMM_WORLD.rank + 1, comm=MPI.COMM_SELF)
            assert np.allclose(MPI.COMM_WORLD.allgather(own.solve()["integral"]), [1, 2])
            assert solve(3) == 3
            """, ranks=2)

    def test_a_rank_that_fails_alone_ends_the_others(self):
        self.script("""
            import os
            simulation = tank(1)
            if os.environ["OMPI_COMM_WORLD_RANK"] == "1":
                raise KeyError
            simulation.solve()
            """, ranks=2, status=1)

    def test_pools_and_children_after_a_solve(self):
        self.script(f"""
            import multiprocessing, os, subprocess
            if __name__ == "__main__":
                environment = subprocess.check_output("env")
                assert solve(1) == 1
                assert subprocess.check_output("env") == environment
                for method in ("fork", "spawn"):
                    with multiprocessing.get_context(method).Pool(2) as pool:
                        assert pool.map(solve, range(4)) == [0, 1, 2, 3]
                subprocess.run([{str(harness.BMZ)!r}, "--validate",
                                "{harness.ROOT}/prm/cookbooks/reactor.prm"], check=True)
                from mpi4py import MPI
                assert tank(2, comm=MPI.COMM_WORLD).solve()["steps"] == 2
            """)

    def test_threads_run_meanwhile_and_ctrl_c_stops(self):
        """The run would take hours. Only another thread can end it, once that sees its progress."""
        run = self.script("""
            import io, os, signal, sys, threading, time
            from concurrent.futures import ThreadPoolExecutor
            with ThreadPoolExecutor(3) as pool:
                assert list(pool.map(solve, range(6))) == list(range(6))

            def interrupt():
                while "%" not in sys.stderr.getvalue():
                    time.sleep(0.01)
                os.kill(os.getpid(), signal.SIGINT)

            signal.signal(signal.SIGINT, signal.default_int_handler)
            bmz._progress.QUIET_START = 0
            simulation = tank(1)
            simulation.set("Time/End time", 1e7)
            sys.stderr = io.StringIO()
            threading.Thread(target=interrupt).start()
            try:
                simulation.solve()
            except KeyboardInterrupt:
                shown, sys.stderr = sys.stderr.getvalue(), sys.__stderr__
                later = simulation.time + 1
                assert abs(simulation.advance_to(later)["integral"] - later) < 1e-6 * later
                print(shown)
            """)
        self.assertRegex(run.stdout, r"bmz: +0 %, t = ")


class Tutorial(python_harness.TestCase):
    def figures(self, name):
        """Runs a script, of which the page must show only real passages."""
        script = harness.ROOT / "doc" / "python" / name
        page = (harness.ROOT / "doc" / "python-tutorial.md").read_text(encoding="utf-8")
        section = next(text for text in page.split("\n## ") if f"(python/{name})" in text)
        listings = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
        self.assertTrue(listings)
        for listing in listings:
            self.assertIn(listing, script.read_text(encoding="utf-8"))
        run = self.execute([sys.executable, script], env=python_harness.ENVIRONMENT)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertEqual(len(list(self.folder.glob("*.png"))), 1)
        return {name: [float(word) for word in words]
                for name, *words in map(str.split, run.stdout.splitlines())}

    def test_the_examples_of_the_reference(self):
        page = (harness.ROOT / "doc" / "python.md").read_text(encoding="utf-8")
        run = self.python("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
        stated = re.findall(r"^print.*# ([\d.]+)$", page, re.MULTILINE)
        self.assertEqual(len(stated), 2)
        self.assert_close([float(word) for word in run.stdout.split()[-2:]],
                          [float(word) for word in stated], 1e-6)

    def test_the_fit_finds_the_true_parameters(self):
        figures = self.figures("fit.py")
        self.assertAlmostEqual(figures["dispersivity"][0] / 0.02, 1, delta=0.01)
        self.assertAlmostEqual(figures["decay"][0] / 0.8, 1, delta=0.01)

    def test_the_ensemble_conducts_as_its_geometric_mean(self):
        """That is Matheron's law. The logarithm of one field's discharge scatters by about 0.15."""
        figures = self.figures("monte_carlo.py")
        self.assertAlmostEqual(math.log(figures["discharge"][0] / 10), 0, delta=0.1)
        early, _, late = figures["arrival"]
        self.assertTrue(early < 0.25 * 100**2 / 10 < late * 1.1, figures)


if __name__ == "__main__":
    python_harness.main()
