#pragma once

#include <bmz/input/entry.h>

#include <string>
#include <vector>

namespace bmz::modflow
{
/// What the input files of a simulation tell of its flow model.
struct ModelFiles
{
  /// Paths. That of the heads is empty if the model names no such file.
  std::string grid, budget, heads;
  /// The lengths of the stress periods, or none if they are not known.
  std::vector<double> periods;

  struct Package
  {
    /// Such as "WEL", and the name, in capitals. The name may be empty.
    std::string type, name;
  };
  std::vector<Package> packages;
};

/// @p file is as for is_modflow_model(). Of several flow models, it can choose one by its name file
/// or its grid file. Throws InputError.
ModelFiles find_model_files(const Entry &file);
} // namespace bmz::modflow
