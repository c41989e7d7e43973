#include <bmz/input/text.h>
#include <bmz/tables/csv.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The position of the quote that closes the one that @p text begins with; "" is a plain quote.
std::size_t closing_quote(std::string_view text)
{
  std::size_t i = text.find('"', 1);
  while (i != std::string_view::npos && starts_with(text.substr(i), "\"\""))
    i = text.find('"', i + 2);
  return i;
}

/// Whether @p text is one to three digits and then groups of three, each after the same mark.
bool is_grouped(std::string_view text)
{
  const std::size_t first = text.find_first_not_of("0123456789");
  if (first == 0 || first > 3 || text[0] == '0' || (text.size() - first) % 4 != 0 ||
      std::string_view(".,' ").find(text[first]) == std::string_view::npos)
    return false;
  for (std::size_t i = first; i < text.size(); ++i)
    if ((i - first) % 4 == 0 ? text[i] != text[first] : !is_digit(text[i]))
      return false;
  return true;
}
} // namespace

void take_row(std::string_view &text, char separator, std::vector<std::string_view> &cells)
{
  const auto is_blank = [&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); };
  const auto ends_cell = [&](char c)
  { return c == '\n' || (separator == ' ' ? is_blank(c) : c == separator); };
  cells.clear();
  for (bool more = true; more;)
  {
    while (!text.empty() && is_blank(text[0]))
      text.remove_prefix(1);
    const std::size_t close =
        starts_with(text, "\"") ? closing_quote(text) : std::string_view::npos;
    std::size_t end = close == std::string_view::npos ? 0 : close;
    while (end < text.size() && !ends_cell(text[end]))
      ++end;
    std::string_view cell = trim(text.substr(0, end));
    if (close != std::string_view::npos && close + 1 == cell.size())
      cell = trim(cell.substr(1, close - 1));
    cells.push_back(cell);
    more = end < text.size() && text[end] != '\n';
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
}

std::optional<CellNumber> read_cell_number(std::string_view cell)
{
  // In "1, 2" the comma separates.
  if (ends_with(cell, ","))
    return std::nullopt;
  // Spreadsheets can show -5 as (5) or as 5-.
  const bool bracketed = starts_with(cell, "(") && ends_with(cell, ")");
  if (const std::size_t first = bracketed ? 1 : 0;
      (bracketed || ends_with(cell, "-")) && is_digit(cell[first]))
    return read_cell_number("-" + std::string(cell.substr(first, cell.size() - 1 - first)));

  const std::size_t n_signs = starts_with(cell, "-") || starts_with(cell, "+") ? 1 : 0;
  const std::string_view digits = cell.substr(n_signs);
  const bool grouped = is_grouped(digits);
  if (const auto value = to_number(cell))
    return CellNumber{*value, cell.find('.') == std::string_view::npos ? '\0' : '.', grouped};

  // The last '.' or ',' marks the decimals, unless the same one comes before it.
  const std::size_t last = digits.find_last_of(".,");
  const std::size_t mark = last != std::string_view::npos && digits.find(digits[last]) == last
                               ? last
                               : std::string_view::npos;
  const std::string_view whole = digits.substr(0, mark);
  std::string plain(cell.substr(0, n_signs));
  if (is_grouped(whole))
    std::copy_if(whole.begin(), whole.end(), std::back_inserter(plain), is_digit);
  else
    plain += whole;
  if (mark != std::string_view::npos)
    plain.append(".").append(digits.substr(mark + 1));
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e'); // Fortran

  const auto value = to_number(plain);
  if (!value)
    return std::nullopt;
  if (mark != std::string_view::npos)
    return CellNumber{*value, digits[mark], grouped};
  return CellNumber{*value,
                    last == std::string_view::npos ? '\0'
                    : digits[last] == '.'          ? ','
                                                   : '.',
                    false};
}
} // namespace bmz
