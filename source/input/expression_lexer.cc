#include <bmz/input/expression_lexer.h>
#include <bmz/input/lists.h>
#include <bmz/input/operations.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
struct Spelling
{
  std::string_view written, standard;
};

/// A symbol comes before those that it begins with.
constexpr Spelling symbols[] = {
    {"**", "^"}, {"&&", "&&"}, {"||", "||"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="},
    {"&", "&&"}, {"|", "||"},  {"=", "=="},  {"≤", "<="},  {"≥", ">="},  {"≠", "!="},  {"×", "*"},
    {"·", "*"},  {"⋅", "*"},   {"÷", "/"},   {"²", "²"},   {"³", "³"},   {"+", "+"},   {"-", "-"},
    {"*", "*"},  {"/", "/"},   {"%", "%"},   {"^", "^"},   {"<", "<"},   {">", ">"},   {"!", "!"},
    {"?", "?"},  {":", ":"},   {",", ","},   {";", ";"},   {"(", "("},   {")", ")"},   {"[", "("},
    {"]", ")"},  {"{", "("},   {"}", ")"}};

constexpr Spelling words[] = {{"and", "&&"}, {"or", "||"}, {"not", "!"}};

const Spelling *find_symbol(std::string_view text)
{
  for (const Spelling &symbol : symbols)
    if (text[0] == symbol.written[0] && starts_with(text, symbol.written))
      return &symbol;
  return nullptr;
}

/// Reads the name at @p i, and moves @p i past it.
Token read_name(std::string_view text, std::size_t &i)
{
  const std::size_t start = i;
  while (i < text.size() && (is_letter(text[i]) || is_digit(text[i])) &&
         find_symbol(text.substr(i)) == nullptr)
    ++i;
  const std::string_view name = text.substr(start, i - start);
  for (const Spelling &word : words)
    if (lower_case(name) == word.written)
      return {Token::Kind::symbol, word.standard, 0, start};
  return {Token::Kind::name, name == "π" ? "pi" : name, 0, start};
}

/// Reads the number at @p i, and moves @p i past it.
Token read_number(const Entry &expression, std::size_t &i, bool decimal_comma)
{
  const std::string &text = expression.text; // Its final '\0' ends each scan.
  const auto skip_digits = [&](std::size_t from)
  {
    while (is_digit(text[from]))
      ++from;
    return from;
  };
  const std::size_t start = i;
  i = skip_digits(i);
  if (text[i] == '.')
    i = skip_digits(i + 1);
  else if (decimal_comma && text[i] == ',' && is_digit(text[i + 1]) &&
           text[skip_digits(i + 1)] != '.')
  {
    const std::size_t comma = i;
    i = skip_digits(comma + 1);
    if (i == comma + 4 && comma - start <= 3 && text[start] != '0' && !is_letter(text[i]))
      refuse_at(expression, comma, "ambiguous comma",
                "Write decimals with a point, and thousands with no separator.");
  }
  if (std::string_view("eEdD").find(text[i]) != std::string_view::npos)
  {
    const std::size_t digits = i + (text[i + 1] == '+' || text[i + 1] == '-' ? 2 : 1);
    if (is_digit(text[digits]))
      i = skip_digits(digits);
  }

  std::string number = lower_case(std::string_view(text).substr(start, i - start));
  std::replace(number.begin(), number.end(), ',', '.');
  std::replace(number.begin(), number.end(), 'd', 'e');
  const auto value = to_number(number);
  if (!value || text[i] == '.')
    refuse_at(expression, start, "malformed or too large number");
  return {Token::Kind::number, std::string_view(text).substr(start, i - start), *value, start};
}

bool takes_several_arguments(const Token &token)
{
  if (token.kind != Token::Kind::name)
    return false;
  const Operation *function = find_operation(lower_case(token.text));
  return function != nullptr && function->arity > 1;
}
} // namespace

std::vector<Token> tokenize(const Entry &expression)
{
  const std::string_view text = expression.text;
  std::vector<Token> tokens;
  std::vector<bool> in_arguments{false}; // For each open bracket.
  for (std::size_t i = 0; (i = text.find_first_not_of(" \t\n\v\f\r", i)) < text.size();)
  {
    if (const Spelling *symbol = find_symbol(text.substr(i)))
    {
      if (symbol->standard == "(")
        in_arguments.push_back(!tokens.empty() && takes_several_arguments(tokens.back()));
      else if (symbol->standard == ")" && in_arguments.size() > 1)
        in_arguments.pop_back();
      tokens.push_back({Token::Kind::symbol, symbol->standard, 0, i});
      i += symbol->written.size();
    }
    else if (is_letter(text[i]))
      tokens.push_back(read_name(text, i));
    else if (is_digit(text[i]) || text[i] == '.')
      tokens.push_back(read_number(expression, i, !in_arguments.back()));
    else
      refuse_at(expression, i, "unexpected " + in_quotes(text.substr(i, 1)));
  }
  if (!tokens.empty() && tokens.back().text == ";")
    tokens.pop_back();
  tokens.push_back({Token::Kind::end, "", 0, text.size()});
  return tokens;
}

void refuse_at(const Entry &expression, std::size_t position, const std::string &cause,
               const std::string &hint)
{
  const std::string_view text = expression.text;
  const auto starts_character = [](char c) { return (c & 0xC0) != 0x80; };
  std::size_t shown = position < 70 ? 0 : position - 40;
  while (shown > 0 && !starts_character(text[shown]))
    --shown;
  const std::string_view before = text.substr(0, position);
  const std::string where =
      position == text.size()
          ? "the end"
          : fmt::format("character {}",
                        1 + std::count_if(before.begin(), before.end(), starts_character));
  refuse(expression,
         fmt::format("{} at {} of {}.{}{}", cause, where,
                     in_quotes((shown > 0 ? "..." : "") + expression.text.substr(shown)),
                     hint.empty() ? "" : " ", hint));
}
} // namespace bmz
