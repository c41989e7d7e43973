#include <bmz/base/limits.h>
#include <bmz/input/expression_graph.h>
#include <bmz/input/expression_lexer.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <utility>

namespace bmz
{
namespace
{
using Id = ExpressionGraph::Id;

/// Recursive descent, with one function for each level of precedence, the loosest first.
class Parser
{
public:
  Parser(const Entry &expression, const Scope &scope, ExpressionGraph &graph)
      : expression(expression), scope(scope), graph(graph), tokens(tokenize(expression)),
        zero(graph.constant(0)), one(graph.constant(1)), needed(one)
  {
  }

  Id parse()
  {
    const Id result = conditional();
    if (peek().kind != Token::Kind::end)
      unexpected("an operator");
    return result;
  }

private:
  using Rule = Id (Parser::*)();

  struct Meaning
  {
    Id node;
    std::string_view source;
    /// As it is defined. A coordinate has none, as it is the same in both cases.
    std::string_view name;
  };

  Id conditional()
  {
    const Id condition = disjunction();
    return accept({"?"}) ? branches(condition, ":") : condition;
  }

  Id branches(Id condition, std::string_view separator)
  {
    const Id yes = only_if(condition, &Parser::conditional);
    expect(separator);
    const Id no = only_if(negation(condition), &Parser::conditional);
    return graph.apply("if", {condition, yes, no});
  }

  Id disjunction()
  {
    Id left = conjunction();
    while (accept({"||"}))
      left = graph.apply("if", {left, one, truth(only_if(negation(left), &Parser::conjunction))});
    return left;
  }

  Id conjunction()
  {
    Id left = equality();
    while (accept({"&&"}))
      left = graph.apply("if", {left, truth(only_if(left, &Parser::equality)), zero});
    return left;
  }

  Id equality() { return left_to_right({"==", "!="}, &Parser::comparison); }

  /// As in mathematics, a < b < c means a < b && b < c.
  Id comparison()
  {
    Id left = sum();
    std::optional<Id> chain;
    while (const auto symbol = accept({"<", "<=", ">", ">="}))
    {
      const Id right = sum();
      chain = graph.apply("if", {chain.value_or(one), graph.apply(*symbol, {left, right}), zero});
      left = right;
    }
    return chain.value_or(left);
  }

  Id sum() { return left_to_right({"+", "-"}, &Parser::product); }

  Id product() { return left_to_right({"*", "/", "%"}, &Parser::signed_power); }

  Id signed_power()
  {
    const auto symbol = accept({"-", "+", "!"});
    if (!symbol)
      return power();
    const Id operand = nested(&Parser::signed_power);
    return *symbol == "-"   ? graph.apply("negate", {operand})
           : *symbol == "!" ? negation(operand)
                            : operand;
  }

  Id power()
  {
    const Id base = primary();
    if (const auto symbol = accept({"²", "³"}))
      return graph.apply("pow", {base, graph.constant(*symbol == "²" ? 2 : 3)});
    return accept({"^"}) ? graph.apply("pow", {base, nested(&Parser::signed_power)}) : base;
  }

  Id primary()
  {
    if (accept({"("}))
    {
      const Id inner = nested(&Parser::conditional);
      expect(")");
      return inner;
    }
    if (peek().kind != Token::Kind::number && peek().kind != Token::Kind::name)
      unexpected("a number, a name or '('");
    const Token &token = tokens[next++];
    if (token.kind == Token::Kind::number)
      return graph.constant(token.value);
    return accept({"("}) ? call(token) : named_value(token);
  }

  Id call(const Token &token)
  {
    const std::string name = lower_case(token.text);
    const Operation *function = find_operation(name);
    if (function == nullptr)
      refuse_at(expression, token.position, "unknown function " + in_quotes(token.text),
                find_name(token.text, scope.names()) ? "Write a product with '*'."
                                                     : suggest(name, function_names()));
    const auto require = [&](bool right_count)
    {
      if (!right_count)
        refuse_at(expression, token.position,
                  fmt::format("{} takes {} argument{}", name, function->arity,
                              function->arity == 1 ? "" : "s"),
                  "Separate arguments by ',', and write decimals with a point.");
    };

    std::vector<Id> arguments{nested(&Parser::conditional)};
    if (name == "if")
    {
      require(accept({","}).has_value());
      const Id result = branches(arguments[0], ",");
      require(peek().text != ",");
      expect(")");
      return result;
    }
    while (accept({","}))
      arguments.push_back(nested(&Parser::conditional));
    expect(")");
    if (name == "min" || name == "max" || name == "sum" || name == "avg")
    {
      Id result = arguments[0];
      for (std::size_t i = 1; i < arguments.size(); ++i)
        result = graph.apply(name, {result, arguments[i]});
      const Id count = graph.constant(static_cast<double>(arguments.size()));
      return name == "avg" ? graph.apply("/", {result, count}) : result;
    }
    require(arguments.size() == function->arity);
    return graph.apply(name, arguments);
  }

  /// A name as it is written comes before one in another letter case, and then the coordinates and
  /// the time come first, and pi and e last. A single letter in the other case is doubtful: u and
  /// U, or t and T, are mostly two quantities.
  Id named_value(const Token &token)
  {
    for (const bool exactly : {true, false})
    {
      const auto is = [&](std::string_view name)
      { return exactly ? token.text == name : same_name(token.text, name); };
      std::vector<Meaning> meanings;
      for (std::size_t d = 0; d < static_cast<std::size_t>(scope.dim); ++d)
        if (is(std::string_view("xyz").substr(d, 1)))
          meanings.push_back({graph.coordinate(d), "the coordinates", {}});
      if (scope.dim > 0 && is("t"))
        meanings.push_back({graph.time(), "the time", "t"});
      if (!exactly || meanings.empty())
        for (std::size_t i = 0; i < scope.variables.size(); ++i)
          if (const Variable &variable = scope.variables[i]; is(variable.name))
          {
            meanings.push_back(
                {graph.variable(i, variable.field, needed), variable.field.place, variable.name});
            if (variable.field.note_use)
              variable.field.note_use();
          }

      if (meanings.size() > 1)
        refuse_at(expression, token.position, "ambiguous name " + in_quotes(token.text),
                  fmt::format("It is defined twice, by {} and by {}.", meanings[0].source,
                              meanings[1].source));
      if (meanings.empty() && is("pi"))
        meanings.push_back({graph.constant(std::acos(-1.0)), "the number", "pi"});
      if (meanings.empty() && is("e"))
        meanings.push_back({graph.constant(std::exp(1.0)), "Euler's number", "e"});
      if (meanings.empty())
        continue;
      if (const Meaning &meaning = meanings[0]; !exactly && meaning.name.size() == 1)
        graph.doubts.push_back(fmt::format(
            "{0} is not defined, so it is read as '{1}' ({2}). If that is meant, write '{1}'. "
            "Else define it. A field can go by that name if it stands in Species.",
            in_quotes(token.text), meaning.name, meaning.source));
      return meanings[0].node;
    }
    refuse_at(expression, token.position, "unknown name " + in_quotes(token.text),
              hint_for(token.text));
  }

  std::string hint_for(std::string_view unknown) const
  {
    if (find_operation(lower_case(unknown)) != nullptr)
      return "A function takes its arguments in parentheses.";
    if (scope.dim == 0 && find_name(unknown, {"x", "y", "z", "t"}))
      return "This value must be a constant.";
    if (find_name(unknown, {"y", "z"}))
      return fmt::format("The Dimension is {}.", scope.dim);
    return suggest(unknown, scope.names());
  }

  Id left_to_right(std::initializer_list<std::string_view> symbols, Rule operand)
  {
    Id left = (this->*operand)();
    while (const auto symbol = accept(symbols))
      left = graph.apply(*symbol == "%" ? "fmod" : *symbol, {left, (this->*operand)()});
    return left;
  }

  Id nested(Rule rule)
  {
    if (++depth > limits::expression_nesting)
      refuse_at(expression, peek().position,
                fmt::format("nesting deeper than the limit of {}", limits::expression_nesting));
    const Id result = (this->*rule)();
    --depth;
    return result;
  }

  /// Parses an operand whose value is needed only where @p condition holds.
  Id only_if(Id condition, Rule rule)
  {
    const Id outer = std::exchange(needed, graph.apply("if", {needed, condition, zero}));
    const Id result = nested(rule);
    needed = outer;
    return result;
  }

  Id truth(Id value) { return graph.apply("!=", {value, zero}); }
  Id negation(Id value) { return graph.apply("==", {value, zero}); }

  const Token &peek() const { return tokens[next]; }

  std::optional<std::string_view> accept(std::initializer_list<std::string_view> symbols)
  {
    if (std::find(symbols.begin(), symbols.end(), peek().text) == symbols.end())
      return std::nullopt;
    return tokens[next++].text;
  }

  void expect(std::string_view symbol)
  {
    if (!accept({symbol}))
      unexpected(in_quotes(symbol));
  }

  [[noreturn]] void unexpected(const std::string &expected) const
  {
    const Token &token = peek();
    if (token.kind == Token::Kind::end)
      refuse_at(expression, token.position, "expected " + expected);
    std::string hint;
    if (token.text == "," || token.text == ";")
      hint = "One value belongs here. Write decimals with a point, separate arguments by ',', and "
             "separate entries and components by ';'.";
    else if (token.kind != Token::Kind::symbol || token.text == "(")
      hint = "Write a product with '*'.";
    refuse_at(expression, token.position,
              fmt::format("expected {} but found {}", expected, in_quotes(token.text)), hint);
  }

  const Entry &expression;
  const Scope &scope;
  ExpressionGraph &graph;
  const std::vector<Token> tokens;
  const Id zero, one;
  Id needed; ///< Not zero where the operand being parsed contributes to the result.
  std::size_t next = 0;
  int depth = 0;
};
} // namespace

Id parse_expression(const Entry &expression, const Scope &scope, ExpressionGraph &graph)
{
  if (trim(expression.text).empty())
    refuse(expression, "a value is missing.");
  if (expression.text.size() > limits::expression_length)
    refuse(expression, fmt::format("the expression is longer than the limit of {} characters.",
                                   limits::expression_length));
  return Parser(expression, scope, graph).parse();
}
} // namespace bmz
