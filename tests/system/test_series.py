"""Tables in time, as people write them."""

import harness

DAY = 86400
SPEED = 1e-5
# Water carries cin into a column, and is still far from its end after 30 days.
COLUMN = {"Mesh/Upper corner": "100, 1", "Mesh/Cells": "50, 1", "Equation/Diffusion": 1e-6,
          "Equation/Velocity": f"{SPEED}; 0", "Equation/Tables": "inlet.csv",
          "Boundary/Neumann": "all: 0", "Boundary/Robin": f"left: {SPEED}, {SPEED}*cin",
          "Time/End time": 30 * DAY, "Time/Step": DAY, "Output/Fields": "false"}


class Series(harness.TestCase):
    def inlet(self, *rows):
        self.write("inlet.csv", "t,cin\n" + "".join(f"{day * DAY},{c}\n" for day, c in rows))

    def test_a_step_that_repeats_its_times_brings_its_mass(self):
        self.inlet((0, 0), (2, 0), (2, 5), (5, 5), (5, 0), (30, 0))
        self.assertAlmostEqual(self.solve("", COLUMN)["integral"], SPEED * 5 * 3 * DAY, delta=1e-5)

    def test_a_short_table_is_refused_before_the_run(self):
        self.inlet((0, 0), (2, 5), (5, 0))
        for flags, ranks in ((["--validate"], 1), ([], 1), ([], 2)):
            message = self.refuse("", COLUMN, ranks, flags)
            for word in ("inlet.csv", "'cin'", str(5 * DAY), str(30 * DAY)):
                self.assertIn(word, message)
            self.assertFalse(self.results.exists())

    def test_a_short_table_serves_while_it_lasts(self):
        self.inlet((0, 0), (2, 5), (5, 0))
        guarded = {"Boundary/Robin": f"left: {SPEED}, t < {5 * DAY} ? {SPEED}*cin : 0"}
        self.assertAlmostEqual(self.solve("", {**COLUMN, **guarded})["integral"],
                               SPEED * 5 * 5 * DAY / 2, delta=1e-5)


if __name__ == "__main__":
    harness.main()
