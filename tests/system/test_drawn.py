"""A sample of the problems that draw.py draws at random."""

import itertools

import harness
from drawn.features import draw
from drawn.oracles import judge

# Most problems in 3D are slow. The last three are quick ones, on hexahedra, prisms and tetrahedra.
SEEDS = [*(seed for seed in range(16) if draw(seed).dim < 3), 31, 38, 73]


class Drawn(harness.TestCase):
    def test_the_sample(self):
        for seed in SEEDS:
            case = draw(seed)
            with self.subTest(" ".join(case.tags), seed=seed):
                self.assertEqual(judge(case, self.folder / str(seed)), [])

    def test_the_oracles_notice_a_source_that_they_do_not_know(self):
        for solution in ("constant", "linear", "range"):
            case = next(case for case in map(draw, itertools.count())
                        if {"1D", solution, "plug", "bounds=off"} <= set(case.tags))
            case.keys["Equation/Source"] += " + 1000*rate*value"
            self.assertRegex(" ".join(judge(case, self.folder / solution)), f"^{solution}")


if __name__ == "__main__":
    harness.main()
