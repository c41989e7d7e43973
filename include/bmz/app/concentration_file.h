#pragma once

#include <bmz/base/file.h>
#include <bmz/readers/modflow.h>

#include <optional>

namespace bmz
{
/// The cells' means at a series of times, in the layout of MODFLOW's own concentration files. It
/// holds only whole times. For use on one rank.
class ConcentrationFile
{
public:
  /// Keeps what an existing file has up to a @p time.
  ConcentrationFile(const std::filesystem::path &path, ModflowLayout layout, double time);

  /// Does nothing if the file ends with that @p time. NaN marks a dry cell.
  void add(double time, const std::vector<double> &means);
  void sync() { file.sync(); }

private:
  ModflowLayout layout;
  File file;
  int n_times = 0;
  std::optional<double> last_time;
};
} // namespace bmz
