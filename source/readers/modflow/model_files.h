#pragma once

#include <bmz/input/entry.h>

#include <filesystem>
#include <string>
#include <vector>

namespace bmz::modflow
{
using Words = std::vector<std::string>;

/// The words of a line up to its comment. Quotes hold a word together.
Words words_of(std::string_view line);

bool is_there(const std::filesystem::path &path);
/// The file @p name in @p folder, as Windows would find it: with backslashes, in any letter case.
std::filesystem::path find_in(const std::filesystem::path &folder, std::string name);

/// What the input files of a simulation tell of its flow model.
struct ModelFiles
{
  /// Paths. The last two are empty if the model names no such file.
  std::string grid, budget, heads, initial_heads;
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
