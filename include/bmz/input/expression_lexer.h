#pragma once

#include <bmz/input/entry.h>

#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
struct Token
{
  enum class Kind
  {
    number,
    name,
    symbol,
    end
  };
  Kind kind = Kind::end;
  /// A name, or an operator or bracket in its standard spelling.
  std::string_view text;
  double value = 0;
  std::size_t position = 0;
};

/// The tokens of @p expression, which they point into, with one of Kind::end last. A comma between
/// digits is a decimal one, except where it can separate the arguments of a function.
std::vector<Token> tokenize(const Entry &expression);

/// Throws the InputError "place: cause at character 3 of 'text'. hint".
[[noreturn]] void refuse_at(const Entry &expression, std::size_t position, const std::string &cause,
                            const std::string &hint = "");
} // namespace bmz
