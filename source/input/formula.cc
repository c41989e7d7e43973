#include <bmz/input/expression_graph.h>
#include <bmz/input/formula.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A node, with the operators that leave out terms which are zero. So a slope has no 0 × ∞ in it.
struct Symbol
{
  ExpressionGraph *graph;
  ExpressionGraph::Id id;

  bool is(const double value) const { return graph->constant_value(id) == value; }
  Symbol number(const double value) const { return {graph, graph->constant(value)}; }
  template <typename... Others>
  Symbol call(const std::string_view name, const Others &...others) const
  {
    return {graph, graph->apply(name, {id, others.id...})};
  }

  Symbol operator-() const { return call("negate"); }
  Symbol operator+(const Symbol &b) const { return is(0) ? b : b.is(0) ? *this : call("+", b); }
  Symbol operator-(const Symbol &b) const { return is(0) ? -b : b.is(0) ? *this : call("-", b); }
  Symbol operator*(const Symbol &b) const
  {
    return is(0) || b.is(1) ? *this : b.is(0) || is(1) ? b : call("*", b);
  }
  Symbol operator/(const Symbol &b) const { return is(0) ? *this : call("/", b); }
};

Symbol choice(const Symbol &condition, const Symbol &a, const Symbol &b)
{
  return a.id == b.id ? a : condition.call("if", a, b);
}

/// The derivative of the function with this @p name, which is @p f at @p a. Steps have none.
Symbol slope_of_function(const std::string_view name, const Symbol &a, const Symbol &f)
{
  const Symbol one = a.number(1);
  const auto bell = [&] { return a.number(M_2_SQRTPI) * (-(a * a)).call("exp"); };
  const std::map<std::string_view, std::function<Symbol()>> rules = {
      {"negate", [&] { return -one; }},
      {"abs", [&] { return a.call("sign"); }},
      {"sqrt", [&] { return a.number(0.5) / f; }},
      {"cbrt", [&] { return a.number(1.0 / 3) / (f * f); }},
      {"exp", [&] { return f; }},
      {"expm1", [&] { return f + one; }},
      {"log", [&] { return one / a; }},
      {"ln", [&] { return one / a; }},
      {"log1p", [&] { return one / (one + a); }},
      {"log2", [&] { return a.number(M_LOG2E) / a; }},
      {"log10", [&] { return a.number(M_LOG10E) / a; }},
      {"sin", [&] { return a.call("cos"); }},
      {"cos", [&] { return -a.call("sin"); }},
      {"tan", [&] { return one + f * f; }},
      {"cot", [&] { return -(one + f * f); }},
      {"sec", [&] { return f * a.call("tan"); }},
      {"csc", [&] { return -(f * a.call("cot")); }},
      {"asin", [&] { return one / (one - a * a).call("sqrt"); }},
      {"acos", [&] { return -one / (one - a * a).call("sqrt"); }},
      {"atan", [&] { return one / (one + a * a); }},
      {"sinh", [&] { return a.call("cosh"); }},
      {"cosh", [&] { return a.call("sinh"); }},
      {"tanh", [&] { return one - f * f; }},
      {"coth", [&] { return one - f * f; }},
      {"sech", [&] { return -(f * a.call("tanh")); }},
      {"asinh", [&] { return one / (a * a + one).call("sqrt"); }},
      {"acosh", [&] { return one / (a * a - one).call("sqrt"); }},
      {"atanh", [&] { return one / (one - a * a); }},
      {"erf", bell},
      {"erfc", [&] { return -bell(); }}};
  const auto rule = rules.find(name);
  return rule == rules.end() ? a.number(0) : rule->second();
}

/// The derivative of @p f, from its operands @p x and their derivatives @p d.
Symbol chain_rule(const std::string_view name, const Symbol &f, const std::vector<Symbol> &x,
                  const std::vector<Symbol> &d)
{
  if (x.size() == 1)
    return slope_of_function(name, x[0], f) * d[0];
  if (name == "if")
    return choice(x[0], d[1], d[2]);
  const Symbol &a = x[0], &b = x[1], &da = d[0], &db = d[1];
  if (name == "+" || name == "sum" || name == "avg")
    return da + db;
  if (name == "-")
    return da - db;
  if (name == "*")
    return da * b + a * db;
  if (name == "/")
    return (da - f * db) / b;
  if (name == "min" || name == "max")
    return choice(a.call(name == "min" ? "<=" : ">=", b), da, db);
  if (name == "pow")
    return b * a.call("pow", b - a.number(1)) * da + f * a.call("log") * db;
  if (name == "hypot")
    return (a * da + b * db) / f;
  if (name == "atan2")
    return (b * da - a * db) / (a * a + b * b);
  if (name == "mod" || name == "fmod")
    return da - (a - f) / b * db;
  return f.number(0);
}

Symbol differentiate(ExpressionGraph &graph, const ExpressionGraph::Id root,
                     const std::size_t variable)
{
  const Symbol zero{&graph, graph.constant(0)};
  std::vector<Symbol> slopes(root + 1, zero);
  for (ExpressionGraph::Id id = 0; id <= root; ++id)
  {
    // A copy, since the graph grows.
    const ExpressionGraph::Node node = graph[id];
    if (node.kind == ExpressionGraph::Kind::variable && node.index == variable)
      slopes[id] = zero.number(1);
    std::vector<Symbol> x, d;
    for (const ExpressionGraph::Id operand : node.operands)
    {
      x.push_back({&graph, operand});
      d.push_back(slopes[operand]);
    }
    if (node.kind == ExpressionGraph::Kind::operation &&
        !std::all_of(d.begin(), d.end(), [](const Symbol &s) { return s.is(0); }))
      slopes[id] = chain_rule(node.operation->name, {&graph, id}, x, d);
  }
  return slopes[root];
}

/// The degree of the @p root as a polynomial in the arguments, or 2 if that is more or it is none.
int degree_of(const ExpressionGraph &graph, const ExpressionGraph::Id root,
              const std::size_t n_arguments)
{
  std::vector<int> degrees(root + 1, 0);
  for (ExpressionGraph::Id id = 0; id <= root; ++id)
  {
    const ExpressionGraph::Node &node = graph[id];
    if (node.kind != ExpressionGraph::Kind::operation)
    {
      degrees[id] =
          node.kind == ExpressionGraph::Kind::variable && node.index < n_arguments ? 1 : 0;
      continue;
    }
    int greatest = 0;
    for (const ExpressionGraph::Id operand : node.operands)
      greatest = std::max(greatest, degrees[operand]);
    const std::string_view name = node.operation->name;
    const int first = degrees[node.operands.front()], last = degrees[node.operands.back()];
    const bool keeps_degree = name == "+" || name == "-" || name == "negate" || name == "sum" ||
                              name == "avg" || (name == "*" && first * last == 0) ||
                              (name == "/" && last == 0) || (name == "if" && first == 0);
    degrees[id] = keeps_degree || greatest == 0 ? greatest : 2;
  }
  return degrees[root];
}

std::vector<int> arguments_in(const ExpressionGraph &graph, const ExpressionGraph::Id root,
                              const std::size_t n_arguments)
{
  std::vector<bool> is_needed(root + 1, false);
  is_needed[root] = true;
  std::vector<int> used;
  for (ExpressionGraph::Id id = root + 1; id-- > 0;)
    if (const ExpressionGraph::Node &node = graph[id]; is_needed[id])
    {
      for (const ExpressionGraph::Id operand : node.operands)
        is_needed[operand] = true;
      if (node.kind == ExpressionGraph::Kind::variable && node.index < n_arguments)
        used.push_back(static_cast<int>(node.index));
    }
  std::sort(used.begin(), used.end());
  used.erase(std::unique(used.begin(), used.end()), used.end());
  return used;
}
} // namespace

Variable argument(const std::string &name, const std::size_t number, const std::string &place)
{
  const auto read = [number](const Samples &samples, double *values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = samples.arguments[i * samples.n_arguments + number];
  };
  return {name, {read, true, false, std::nullopt, place}};
}

Formula compile_formula(const Entry &expression, const Scope &scope, const std::size_t n_arguments)
{
  ExpressionGraph graph;
  const ExpressionGraph::Id root = parse_expression(expression, scope, graph);
  if (scope.observer)
    scope.observer(expression, graph, root, scope);
  Formula formula{compile_unchecked(graph, root, expression, scope),
                  std::vector(n_arguments, constant_field(0, expression.place)),
                  arguments_in(graph, root, n_arguments), degree_of(graph, root, n_arguments) < 2};
  for (const int k : formula.used)
    formula.slopes[k] =
        compile_unchecked(graph, differentiate(graph, root, k).id, expression, scope);
  return formula;
}
} // namespace bmz
