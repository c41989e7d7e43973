#pragma once

#include <bmz/readers/modflow.h>

#include "binary_file.h"

namespace bmz::modflow
{
/// What MODFLOW writes for the value of an inactive cell. A dry one has the negative.
constexpr double no_value = 1e30;

/// A file of heads or concentrations, layer by layer. All members throw InputError.
class HeadFile
{
public:
  HeadFile(const std::string &path, const ModflowLayout &layout);

  struct Step
  {
    StepNumber number;
    /// Where the values of each layer begin.
    std::vector<std::uint64_t> layers;
  };
  /// There is at least one.
  const std::vector<Step> &steps() const { return saved; }
  /// The layers one after the other.
  std::vector<double> read(const Step &step);

private:
  BinaryFile file;
  std::uint64_t layer_size;
  std::vector<Step> saved;
};
} // namespace bmz::modflow
