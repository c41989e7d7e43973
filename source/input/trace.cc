#include <bmz/base/bytes.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/input/trace.h>

#include <algorithm>
#include <cctype>

namespace bmz
{
namespace
{
std::string without_spaces(std::string text)
{
  text.erase(std::remove_if(text.begin(), text.end(),
                            [](const unsigned char c) { return std::isspace(c) != 0; }),
             text.end());
  return text;
}

/// Adds the names in an expression to @p names, in lower case.
void collect_names(const std::string &expression, std::set<std::string> &names)
{
  std::string name;
  for (const char c : lower_case(expression) + ' ')
    if (is_identifier(name.substr(0, 1) + c))
      name += c;
    else
      names.insert(std::exchange(name, {}));
}
} // namespace

void Trace::add_expression(const std::string &text, const std::string &implied)
{
  if (without_spaces(text) != implied)
    add_expression_to(own_part, text);
}

void Trace::add_expression_to(const std::string &part, const std::string &text)
{
  append(part, without_spaces(text));
  collect_names(text, names_used);
}

Fingerprint Trace::finish() &&
{
  for (const auto &[name, value] : constants)
    if (names_used.count(lower_case(name)) != 0)
      add_to("the constant " + name, value);
  return std::move(parts);
}

void Trace::append(const std::string &part, const std::string &text)
{
  if (!text.empty())
    parts[part] = crc(text, parts[part]);
}
} // namespace bmz
