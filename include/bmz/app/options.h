#pragma once

#include <string>
#include <vector>

namespace bmz
{
/// What the command line asks of a run.
struct Options
{
  std::string file;
  std::vector<std::string> assignments;
  bool resume = false;
  bool validate = false;
  bool brief = false;
  /// The file is then a mesh.
  bool inspect = false;
};

enum ExitStatus
{
  success = 0,
  failed_run = 1,
  bad_input = 2
};
} // namespace bmz

/// The entry point of the solver's shared library, which the executable loads at run time.
/// Starts MPI, runs, and reports any error.
extern "C" bmz::ExitStatus bmz_drive(const bmz::Options &options);
