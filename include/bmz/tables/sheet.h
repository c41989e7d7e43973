#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
struct Column
{
  /// The header, less its unit, as expressions spell it.
  std::string name;
  /// One value per row, which may be NaN in a table of places, or none for a column of remarks.
  std::vector<double> values;
};

/// The numbers of a CSV file.
struct Sheet
{
  std::string path;
  std::vector<Column> columns;
  std::vector<std::size_t> lines; ///< The line of each row in the file.
};

/// The axis, 0 to 3 for x, y, z and t, that a column of this name may hold.
std::optional<std::size_t> axis_of(std::string_view name);

/// Reads the content of the file at @p path. Its header is the last row above the numbers that
/// names an axis. Throws InputError.
Sheet read_sheet(std::string_view bytes, const std::string &path);
} // namespace bmz
