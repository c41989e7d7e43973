"""CMake finds MUMPS and Boost in the layouts that candi and Spack install."""

import os

import harness

PROJECT = f"""cmake_minimum_required(VERSION 3.21)
project(probe NONE)
set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH OFF)
include("{harness.ROOT}/cmake/${{MODULE}}.cmake")
message("found ${{BMZ_MUMPS_LIBRARIES}} ${{BMZ_MUMPS_INCLUDE_DIR}} ${{BMZ_BOOST_INCLUDE_DIR}}")
"""


class Search(harness.TestCase):
    def search(self, module, files, *options, **variables):
        for name in files:
            self.write(name, "")
        self.write("CMakeLists.txt", PROJECT)
        (self.folder / "build/CMakeCache.txt").unlink(missing_ok=True)
        run = self.execute([os.environ.get("BMZ_CMAKE", "cmake"), "-B", "build",
                            f"-DMODULE={module}", *options],
                           env={"PATH": os.environ["PATH"], **variables})
        return " ".join(run.stderr.replace(f"{self.folder}/", "").split())

    def test_mumps_inside_petsc(self):
        archives = [f"petsc/lib/lib{name}.a" for name in ("dmumps", "mumps_common", "pord")]
        files = ["petsc/lib/libpetsc.so", *archives, "petsc/include/dmumps_c.h"]
        expected = f"found {';'.join(files[:-1])} petsc/include"
        self.assertIn("MUMPS 5.1 or later, for MPI, was not found", self.search("mumps", files))
        self.assertEqual(self.search("mumps", files, f"-DBMZ_DEAL_II_PREFIXES={self.folder}/petsc"),
                         expected)
        self.assertEqual(
            self.search("mumps", files, PETSC_DIR=str(self.folder), PETSC_ARCH="petsc"), expected)

    def test_mumps_in_a_prefix_of_its_own(self):
        self.assertEqual(self.search("mumps", ["m/lib/libdmumps.so", "m/include/dmumps_c.h"],
                                     CMAKE_PREFIX_PATH=f"{self.folder}/m"),
                         "found m/lib/libdmumps.so m/include")

    def test_the_bundled_boost_is_not_enough(self):
        files = ["deal/include/boost/version.hpp",
                 "b/include/boost/sort/spreadsort/integer_sort.hpp"]
        bundled = f"-DBMZ_DEAL_II_PREFIXES={self.folder}/deal"
        self.assertIn("-DBOOST_ROOT", self.search("boost", files, bundled))
        self.assertEqual(self.search("boost", files, bundled, f"-DBOOST_ROOT={self.folder}/b"),
                         "found b/include")


if __name__ == "__main__":
    harness.main()
