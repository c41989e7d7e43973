"""The options, the exit statuses, and one message for each kind of bad input."""

import resource

import harness
from problems import HUMP, LINEAR, square_with_curve


class Options(harness.TestCase):
    def test_help_names_every_option(self):
        run = self.execute([harness.BMZ, "--help"])
        self.assertEqual(run.returncode, 0)
        for option in ["--set", "--resume", "--validate", "--print-parameters", "--version"]:
            self.assertIn(option, run.stdout)

    def test_version_appears_once_on_two_ranks(self):
        run = self.execute([*harness.launch(2), "--version"])
        self.assertEqual(run.returncode, 0)
        self.assertRegex(run.stdout, r"\Abmz \d+\.\d+\.\d+ .*\n\Z")

    def test_help_loads_no_solver(self):
        run = self.execute([harness.BMZ, "--help"], env={"LD_DEBUG": "libs"})
        self.assertIn("libstdc++", run.stderr)
        self.assertNotIn("libdeal", run.stderr)

    def test_printed_parameters_can_be_run(self):
        printed = self.execute([harness.BMZ, "--print-parameters"]).stdout
        summary = self.solve(printed, {"Boundary/Dirichlet": "all: 3", "Mesh/Cells": 2})
        self.assertAlmostEqual(summary["integral"], 3)

    def test_set_may_come_first_and_the_last_one_wins(self):
        path = self.write("a.prm", LINEAR)
        run = self.execute([harness.BMZ, "--set", "Mesh/Cells = 9", path, "--set=Mesh/Cells=2, 3"])
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertEqual(self.summary()["cells"], 6)

    def test_validate_writes_nothing(self):
        self.assertEqual(self.bmz(HUMP, flags=["--validate"]).returncode, 0)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["test.prm"])

    def test_validate_finds_a_boundary_without_a_condition(self):
        overrides = {"Boundary/Dirichlet": "left, right, bottom: 0"}
        self.assertIn("top", self.refuse(LINEAR, overrides, flags=["--validate"]))

    def test_a_bad_command_line(self):
        for ranks, arguments in [(1, []), (1, ["a.prm", "b.prm"]), (1, ["a.prm", "--set"]),
                                 (2, ["a.prm", "--resum"])]:
            with self.subTest(arguments):
                run = self.execute([*harness.launch(ranks), *arguments])
                self.assertIn("--help", self.message(run, status=2))

    def test_a_task_of_slurm_speaks_for_itself(self):
        run = self.execute([harness.BMZ, "--nosuchflag"], env={"SLURM_PROCID": "3"})
        self.assertIn("--nosuchflag", self.message(run, status=2))


class BadInput(harness.TestCase):
    def test_an_empty_file_says_how_to_start(self):
        run = self.execute([harness.BMZ, self.write("test.prm", "# nothing yet\n")])
        self.assertRegex(self.message(run, status=2), "test.prm: .*empty.*--print-parameters")

    def test_an_empty_file_runs_with_parameters_from_the_command_line(self):
        summary = self.solve("# nothing yet\n", {"Boundary/Dirichlet": "all: 3"})
        self.assertAlmostEqual(summary["integral"], 3, places=8)

    def test_a_missing_file_is_one_line(self):
        run = self.execute([harness.BMZ, "nowhere.prm"])
        self.assertEqual(self.message(run, status=2), run.stderr.strip())
        self.assertIn("nowhere.prm", run.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_the_message_names_the_cause(self):
        for key, value, cause in [("Equation/Velocty", "1; 0", "Velocity"),
                                  ("Equation/Source", "1 + * x", "Equation/Source"),
                                  ("Equation/Diffusion", "-1", "negative"),
                                  ("Boundary/Dirichlet", "left, right, top: 0", "bottom"),
                                  ("Output/Probes", "2, 2", "Probes")]:
            with self.subTest(key):
                self.assertIn(cause, self.refuse(LINEAR, {key: value}))
                self.assertFalse(self.results.exists())

    def test_a_group_that_is_not_on_the_boundary(self):
        mesh = self.write("square.msh", square_with_curve("wall"))
        self.assertRegex(self.refuse("", {"Mesh/File": mesh, "Boundary/Dirichlet": "well: 1"}),
                         "'well'.*no boundary edge")

    def test_data_outside_the_bounds_at_any_scale(self):
        for bounds, value in (("0, 1e20", -1), ("0, 1e-13", 5e-13)):
            self.assertIn("outside the bounds", self.refuse(
                LINEAR, {"Method/Bounds": bounds, "Boundary/Dirichlet": f"all: {value}"}))

    def test_triangles_need_a_zoom_factor_of_4(self):
        self.assertIn("--set: Method/Zoom factor: triangles need a zoom factor of at least 4",
                      self.refuse(LINEAR, {"Mesh/Cell type": "triangle", "Method/Zoom factor": 3}))

    def test_an_error_on_all_ranks_appears_once(self):
        self.assertIn("Equation/Source", self.refuse(LINEAR, {"Equation/Source": "foo"}, ranks=3))

    def test_an_error_on_one_rank_ends_all(self):
        overrides = {"Equation/Source": "sqrt(1.7 - x - y)"}
        self.assertIn("Equation/Source", self.refuse(LINEAR, overrides, ranks=3))

    def test_a_late_error_leaves_no_summary(self):
        self.solve(HUMP)
        message = self.refuse(HUMP, {"Equation/Source": "sqrt(0.5 - t)"}, ranks=2)
        self.assertFalse((self.results / "summary.json").exists())
        self.assertIn(message, self.log())

    def test_bad_input_leaves_earlier_results(self):
        before = self.solve(LINEAR)
        self.refuse(LINEAR, {"Boundary/Dirichlet": "left: 0"})
        self.assertEqual(self.summary(), before)


def limit_memory():
    # AddressSanitizer reserves terabytes of address space.
    if not harness.SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


class Limits(harness.TestCase):
    def test_each_is_refused_in_little_memory(self):
        cases = [{"Mesh/Cells": 10**6}, {"Mesh/Cells": 30000}, {"Mesh/Refinements": 14},
                 {"Mesh/Levels": 15}, {"Method/Zoom factor": 10**6},
                 {"Time/End time": 1, "Time/Step": 1e-12}, {"Output/Subdivisions": 10**6},
                 {"Equation/Source": "(" * 10**4 + "1" + ")" * 10**4},
                 {"Equation/Source": "+".join("x" * 60000)}]
        if not harness.SANITIZED:
            cases.append({"Mesh/Cells": 2500})
        for overrides in cases:
            with self.subTest(str(overrides)[:50]):
                run = self.bmz(LINEAR, overrides, preexec_fn=limit_memory)
                self.assertLess(len(self.message(run, status=2)), 500)

    def test_a_file_that_includes_itself(self):
        run = self.bmz("include test.prm\n", preexec_fn=limit_memory)
        self.assertIn("include", self.message(run, status=2))


if __name__ == "__main__":
    harness.main()
