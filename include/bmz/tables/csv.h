#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The rows and numbers of CSV files as spreadsheets save them.
namespace bmz
{
/// Removes one row from @p text and puts its @p cells, trimmed and unquoted, in place of the old
/// ones. Empty cells at its end are dropped. The separator ' ' stands for any run of blanks.
void take_row(std::string_view &text, char separator, std::vector<std::string_view> &cells);

/// A number in any of the notations 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 and 1'234.5.
struct CellNumber
{
  double value = 0;
  /// '.' or ',' if the cell shows which of them marks decimals, and else 0.
  char decimal_mark = 0;
  /// Set for a cell like 1,234. Its value takes the mark as decimal, but it may group thousands.
  bool doubtful = false;
};

std::optional<CellNumber> read_cell_number(std::string_view cell);
} // namespace bmz
