#pragma once

#include <bmz/base/file.h>
#include <bmz/input/settings.h>
#include <bmz/outcome/outcome.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace bmz
{
/// Numbers by the names of their columns.
using Row = std::vector<std::pair<std::string, double>>;

/// @p text as a CSV field that a spreadsheet shows as text, and never takes for a formula.
std::string csv_field(std::string_view text);

/// The row of history.csv for one time step.
Row history_row(const Settings &settings, std::uint64_t step, double time, const Measures &measures,
                std::uint64_t iterations);

/// Hands @p take the rows of a history.csv up to @p time, with CSV fields for their names.
void read_history(const std::filesystem::path &path, double time,
                  const std::function<void(const Row &)> &take);

/// history.csv, which holds only whole rows at any time. For use on one rank.
class History
{
public:
  /// Keeps the rows of an existing file up to @p time.
  History(std::filesystem::path path, double time);

  /// The time of the last row, if there is one.
  std::optional<double> last_time() const { return last; }

  /// Takes a row that begins with its time. A resumed run may have other columns than the file:
  /// new ones are added, and `nan` stands for whatever a row lacks.
  void append(const Row &row);
  void sync();

private:
  /// Writes the file anew, with the rows up to @p time and all of `columns`.
  void rewrite(double time);

  std::filesystem::path path;
  std::vector<std::string> columns; ///< As CSV fields.
  std::optional<double> last;
  std::optional<File> file;
};
} // namespace bmz
