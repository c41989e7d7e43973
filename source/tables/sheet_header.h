#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
using Cells = std::vector<std::string_view>;

/// The row of a table that names its columns.
struct Header
{
  /// Of the rows below, which need not be the header's own.
  char separator;
  std::vector<std::string> names; ///< Empty for a column without one.
  std::string_view below;         ///< The rest of the file.
  /// For each column, the time that COMSOL writes behind a name, as in "u (m/s) @ t=0.1".
  std::vector<std::optional<double>> times{};

  /// Whether a row has a number under x, y, z or t.
  bool has_coordinate(const Cells &cells) const;
  bool is_repeated_in(const Cells &cells) const;
};

/// Finds the header below any title. Throws InputError, which names the @p path.
Header find_header(std::string_view text, const std::string &path);

bool is_comment(std::string_view text);
} // namespace bmz
