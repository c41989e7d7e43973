"""The cases in tests/openfoam, and what their files say."""

import gzip
import re
import shutil
import tarfile

import harness
import numerics

WALL = {"Boundary/Dirichlet": "wall: 1; inlet: 0", "Boundary/Neumann": "all: 0"}


def graetz(diffusion, length):
    """The wall's flux in a pipe of radius 1 mm at a mean speed of 25 mm/s, by Newman's series."""
    z = length * diffusion / (2 * 0.025 * 1e-6)
    return 7.85398e-8 * (4.0698 * z**(2 / 3) - 2.4 * z - 0.4454 * z**(4 / 3))


def patch_flow(path, patch):
    """The sum of a patch's values in a file phi in text, which may be compressed."""
    text = (path.read_bytes() if path.exists() else
            gzip.decompress(path.with_suffix(".gz").read_bytes())).decode()
    values = re.search(rf"\b{patch}\s*{{[^}}]*?\(([^)]*)\)", text)
    return sum(map(float, values[1].split()))


class TestCase(numerics.TestCase):
    unlimited = False

    def case(self, name):
        """The settings that name a copy of a case."""
        path = self.folder / name
        if (shipped := harness.ROOT / "prm" / "import" / name).is_dir():
            shutil.copytree(shipped, path, dirs_exist_ok=True)
        elif not path.is_dir():
            with tarfile.open(harness.ROOT / "tests" / "openfoam" / f"{name}.tar.xz") as archive:
                archive.extractall(self.folder)
        return {"Mesh/File": path, "Output/Fields": "false"}

    def assert_near(self, actual, expected, fraction):
        self.assertAlmostEqual(actual / expected, 1, delta=fraction)

    def assert_conserves(self, *settings):
        """A constant stays constant, in the form that would show a cell out of balance."""
        summary = self.compute("", *settings, {
            "Equation/Form": "conservative", "Equation/Initial value": 1, "Method/Bounds": "",
            "Boundary/Dirichlet": "all: 1", "Boundary/Neumann": "", "Boundary/Open": ""})
        self.assert_range(summary, 1, 1, 1e-9)
        return summary
