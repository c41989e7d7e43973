"""The examples and the manual agree with the program."""

import re

import harness


class ShippedFiles(harness.TestCase):
    def test_every_example_is_valid(self):
        examples = [path for folder in ("prm", "doc")
                    for path in sorted((harness.ROOT / folder).rglob("*.prm"))]
        self.assertTrue(examples)
        for path in examples:
            with self.subTest(str(path.relative_to(harness.ROOT))):
                run = self.bmz(path, flags=["--validate"])
                self.assertEqual(run.returncode, 0, run.stderr)

    def test_the_parameter_reference_is_current(self):
        self.assertEqual((harness.ROOT / "doc" / "parameters.md").read_text(encoding="utf-8"),
                         self.execute([harness.BMZ, "--print-manual"], encoding="utf-8").stdout,
                         "Run: build/bmz --print-manual > doc/parameters.md")

    def test_every_warning_has_a_kind_that_the_manual_lists(self):
        manual = (harness.ROOT / "doc" / "warnings.md").read_text(encoding="utf-8")
        source = "".join(path.read_text(encoding="utf-8")
                         for path in (harness.ROOT / "source").rglob("*.cc"))
        kinds = set(re.findall(r'\bwarn\w*\(\s*"([a-z-]+)"', source))
        self.assertIn("jump-in-cell", kinds)
        self.assertEqual({kind for kind in kinds if f"`{kind}`" not in manual}, set())
        self.assertFalse('"Warning:' in source, "Use warning() from base/notify.h.")


if __name__ == "__main__":
    harness.main()
