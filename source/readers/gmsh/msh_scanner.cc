#include "msh_scanner.h"

#include <bmz/error.h>
#include <bmz/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>

namespace bmz
{
namespace
{
bool is_space(const char c)
{
  return c == ' ' || (c >= '\t' && c <= '\r');
}

/// The start of @p word, which may be binary data, for a message.
std::string printable(const std::string_view word)
{
  std::string text(word.substr(0, 30));
  std::replace_if(
      text.begin(), text.end(), [](const char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}
} // namespace

MshScanner::MshScanner(const std::string_view content, std::string name)
    : content(content), name(std::move(name))
{
}

void MshScanner::start_binary(const int bytes)
{
  if (bytes != 4 && bytes != 8)
    fail(fmt::format("the data size is {}, not 4 or 8.", bytes));
  size_bytes = bytes;
  end_line();
  const int one = integer();
  swap_bytes = one == 1 << 24;
  if (one != 1 && !swap_bytes)
    fail("the marker of the byte order is damaged.");
}

std::string_view MshScanner::open_section()
{
  skip_spaces();
  if (position == content.size())
    return {};
  const std::string_view header = word();
  if (header.size() < 2 || header[0] != '$')
    fail(fmt::format("expected a section such as $Nodes, but found '{}'.", printable(header)));
  section = header.substr(1);
  return section;
}

void MshScanner::close_section()
{
  if (const std::string_view end = word(); end != "$End" + std::string(section))
  {
    if (position == content.size())
      fail_cut_off();
    fail(fmt::format("expected $End{}, but found '{}': the section holds more than it announces.",
                     section, printable(end)));
  }
  section = {};
}

void MshScanner::skip_section()
{
  position = std::min(content.find("$End" + std::string(section), position), content.size());
  close_section();
}

void MshScanner::skip_spaces()
{
  while (position < content.size() && is_space(content[position]))
    ++position;
}

std::string_view MshScanner::word()
{
  skip_spaces();
  const std::size_t start = position;
  if (start == content.size())
    fail_cut_off();
  while (position < content.size() && !is_space(content[position]))
    ++position;
  return content.substr(start, position - start);
}

bool MshScanner::take_word(const std::string_view expected)
{
  const std::size_t before = position;
  if (word() == expected)
    return true;
  position = before;
  return false;
}

std::string MshScanner::text_name()
{
  skip_spaces();
  if (position == content.size() || content[position] != '"')
    return std::string(word());
  const std::size_t start = position + 1;
  position = std::min(content.find_first_of("\"\n", start), content.size());
  if (position == content.size())
    fail_cut_off();
  if (content[position] != '"')
    fail("a name lacks its closing quote.");
  return std::string(trim(content.substr(start, position++ - start)));
}

void MshScanner::end_line()
{
  const std::size_t end = content.find('\n', position);
  if (end == std::string_view::npos)
    fail_cut_off();
  if (binary())
    position = end + 1;
}

template <typename T>
T MshScanner::parse(const char *what)
{
  const std::string_view text = word();
  const char *const end = text.data() + text.size();
  T value{};
  const auto result = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), end, value);
  if (result.ec == std::errc() && result.ptr == end)
    return value;
  if (position == content.size() && text[0] != '$')
    fail_cut_off();
  fail(fmt::format("expected {}, but found '{}'{}.", what, printable(text),
                   text[0] == '$' ? ": the section holds less than it announces" : ""));
}

template <typename T>
T MshScanner::load()
{
  std::array<char, sizeof(T)> bytes{};
  if (content.size() - position < bytes.size())
    fail_cut_off();
  position += content.copy(bytes.data(), bytes.size(), position);
  if (swap_bytes)
    std::reverse(bytes.begin(), bytes.end());
  T value{};
  std::memcpy(&value, bytes.data(), bytes.size());
  return value;
}

int MshScanner::text_integer()
{
  return parse<int>("an integer of 32 bits");
}
double MshScanner::text_real()
{
  return parse<double>("a number");
}
int MshScanner::integer()
{
  return binary() ? load<std::int32_t>() : text_integer();
}
double MshScanner::real()
{
  return binary() ? load<double>() : text_real();
}

std::uint64_t MshScanner::size()
{
  if (!binary())
    return parse<std::uint64_t>("a count or a tag");
  return size_bytes == 8 ? load<std::uint64_t>() : load<std::uint32_t>();
}

void MshScanner::fail(const std::string &cause) const
{
  const std::string_view before = content.substr(0, position);
  const std::string place =
      binary() ? fmt::format("{}: byte {}", name, position)
               : fmt::format("{}:{}", name, 1 + std::count(before.begin(), before.end(), '\n'));
  if (section.empty())
    throw InputError(fmt::format("{}: {}", place, cause));
  throw InputError(fmt::format("{}: in ${}: {}", place, printable(section), cause));
}

void MshScanner::fail_cut_off() const
{
  fail("the file ends unexpectedly: it is cut off (truncated).");
}

void MshScanner::fail_count(const std::string &n) const
{
  fail(fmt::format("{} entries are announced, but only {} bytes follow: the file is cut off "
                   "(truncated) or damaged.",
                   n, content.size() - position));
}
} // namespace bmz
