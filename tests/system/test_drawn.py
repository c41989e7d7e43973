"""A sample of the problems that draw.py draws at random."""

import itertools

import harness
from drawn.features import draw
from drawn.oracles import judge


def first_seed(*tags):
    return next(seed for seed in itertools.count() if set(tags) <= set(draw(seed).tags))


# A problem in 3D costs as much as ten others, so each kind of cell gets one.
SEEDS = [*(seed for seed in range(28) if draw(seed).dim < 3),
         *(first_seed("3D", cell, "plain") for cell in ("tetrahedron", "hexahedron", "mixed"))]


class Drawn(harness.TestCase):
    def test_the_sample(self):
        for seed in SEEDS:
            case = draw(seed)
            with self.subTest(" ".join(case.tags), seed=seed):
                self.assertEqual(judge(case, self.folder / str(seed)), [])

    def test_the_oracles_notice_a_source_that_they_do_not_know(self):
        for solution in ("constant", "linear", "range"):
            case = draw(first_seed("1D", solution, "plug", "bounds=off"))
            case.keys["Equation/Source"] += " + 1000*rate*value"
            self.assertRegex(" ".join(judge(case, self.folder / solution)), f"^{solution}")


if __name__ == "__main__":
    harness.main()
