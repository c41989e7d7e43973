#include <bmz/input/encoding.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// What is left of a name when its letter case and word breaks do not count.
std::string essence(std::string_view name)
{
  std::string result = lower_case(plain_text(name));
  const auto is_break = [](char c) { return c == ' ' || c == '\t' || c == '-' || c == '_'; };
  result.erase(std::remove_if(result.begin(), result.end(), is_break), result.end());
  return result;
}

/// The fewest insertions, deletions, changes and swaps of neighbors that turn @p a into @p b.
std::size_t edit_distance(std::string_view a, std::string_view b)
{
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j)
    {
      d[i][j] = i == 0 || j == 0 ? i + j
                                 : std::min({d[i - 1][j] + 1, d[i][j - 1] + 1,
                                             d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d.back().back();
}
} // namespace

bool is_identifier(std::string_view text)
{
  return !text.empty() && is_letter(text[0]) &&
         std::all_of(text.begin(), text.end(), [](char c) { return is_letter(c) || is_digit(c); });
}

std::string to_identifier(std::string_view name)
{
  std::string identifier;
  bool gap = false;
  for (const char c : plain_text(name))
  {
    const bool keep = is_letter(c) || is_digit(c);
    if (keep && (identifier.empty() ? is_digit(c) : gap))
      identifier += '_';
    if (keep)
      identifier += c;
    gap = !keep;
  }
  return identifier;
}

bool same_name(std::string_view a, std::string_view b)
{
  return essence(a) == essence(b);
}

std::optional<std::size_t> find_name(std::string_view name, const std::vector<std::string> &names)
{
  if (const auto exact = std::find(names.begin(), names.end(), name); exact != names.end())
    return exact - names.begin();
  const auto alike = [wanted = essence(name)](const std::string &n)
  { return essence(n) == wanted; };
  const auto first = std::find_if(names.begin(), names.end(), alike);
  if (first == names.end() || std::any_of(first + 1, names.end(), alike))
    return std::nullopt;
  return first - names.begin();
}

std::optional<std::string> nearest_name(std::string_view name,
                                        const std::vector<std::string> &names)
{
  constexpr std::size_t longest = 64;
  const std::string wanted = essence(name).substr(0, longest);
  std::optional<std::string> nearest;
  std::size_t least = std::string_view::npos;
  for (const std::string &candidate : names)
  {
    const std::string other = essence(candidate).substr(0, longest);
    const std::size_t distance = edit_distance(wanted, other);
    const auto [shorter, longer] = std::minmax({wanted.size(), other.size()});
    const bool contained = shorter >= 3 && (wanted.find(other) != std::string_view::npos ||
                                            other.find(wanted) != std::string_view::npos);
    if ((contained || 2 * distance <= longer) && distance < least)
    {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string suggest(std::string_view name, const std::vector<std::string> &names)
{
  constexpr std::size_t most_listed = 60;
  if (names.empty())
    return "There are none.";
  const auto nearest = nearest_name(name, names);
  std::string text = nearest ? "Did you mean " + in_quotes(*nearest) + "? " : "";
  for (std::size_t i = 0; i < std::min(names.size(), most_listed); ++i)
    text += (i == 0 ? "The choices are " : ", ") + names[i];
  return text + (names.size() > most_listed ? " and more." : ".");
}
} // namespace bmz
