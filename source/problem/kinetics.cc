#include <bmz/base/round_off.h>
#include <bmz/input/expression_lexer.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/problem/kinetics.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// One side of a reaction's equation is a sum, in which a number may stand before a name without
/// a '*'. Adds its amounts, times a @p sign, to those of each species.
void add_side(const Entry &side, const double sign, const Settings &settings,
              const Kinetics &kinetics, std::vector<double> &amounts)
{
  if (trim(side.text).empty())
    return;
  Scope scope;
  for (const std::string &name : kinetics.names)
    scope.variables.push_back(argument(name, scope.variables.size(), "Species"));
  for (const auto &[name, value] : settings.constants)
    scope.variables.push_back({name, constant_field(value, "Constants")});

  Entry sum = side;
  const std::vector<Token> tokens = tokenize(side);
  for (std::size_t k = tokens.size(); k-- > 0;)
  {
    const Token &token = tokens[k];
    if (token.kind != Token::Kind::name)
      continue;
    if (!find_name(token.text, scope.names()))
      refuse(side, fmt::format("{} is none of the Species. {}", in_quotes(token.text),
                               suggest(token.text, kinetics.names)));
    if (k > 0 && (tokens[k - 1].kind != Token::Kind::symbol || tokens[k - 1].text == ")"))
      sum.text.insert(token.position, "*");
  }

  const Formula formula = compile_formula(sum, scope, amounts.size());
  const std::vector<double> zeros(amounts.size(), 0.0);
  const Point anywhere{};
  double rest = 0;
  formula.value.evaluate(
      {1, &anywhere, nullptr, 0, nullptr, nullptr, nullptr, zeros.data(), zeros.size()}, &rest);
  if (!formula.is_affine || rest != 0)
    refuse(side,
           fmt::format(
               "expected a sum of species with their amounts, such as 'A + 2 B', but found {}.",
               in_quotes(trim(side.text))));
  for (const int species : formula.used)
    amounts[species] += sign * formula.slopes[species].constant.value_or(0);
}

/// Reads "A + 2 B -> C: rate".
Process read_reaction(const Entry &entry, const std::string_view form, const Settings &settings,
                      const Scope &scope, const Kinetics &kinetics)
{
  const std::size_t colon = entry.text.find(':');
  const std::string equation(trim(entry.text.substr(0, colon)));
  for (const std::string_view arrow : {"<->", "<=>", "-->", "->", "=>", "→", "⇌", "↔"})
  {
    const std::size_t start = equation.find(arrow);
    if (start == std::string::npos || colon == std::string::npos)
      continue;
    Process reaction;
    reaction.name = {equation, entry.place};
    std::vector<double> amounts(kinetics.names.size(), 0.0);
    add_side({equation.substr(0, start), entry.place}, -1, settings, kinetics, amounts);
    add_side({equation.substr(start + arrow.size()), entry.place}, 1, settings, kinetics, amounts);
    for (int species = 0; species < kinetics.n_species(); ++species)
      if (amounts[species] != 0)
        reaction.yields.push_back({species, amounts[species]});
    if (reaction.yields.empty())
      refuse(entry, fmt::format("the reaction {} changes no species.", in_quotes(equation)));
    reaction.rate = compile_formula({std::string(trim(entry.text.substr(colon + 1))), entry.place},
                                    scope, kinetics.names.size());
    return reaction;
  }
  refuse(entry, fmt::format("expected entries of the form '{}', separated by ';', but found {}.",
                            form, in_quotes(entry.text)));
}

Process read_wall_reaction(const Entry &entry, const Settings &settings, const Boundary &boundary,
                           const Scope &scope, const Kinetics &kinetics)
{
  constexpr std::string_view form = "parts: A -> B: rate";
  const std::vector<std::string_view> pieces = split(entry.text, ":");
  if (pieces.size() < 3)
    refuse(entry, fmt::format("expected entries of the form '{}', separated by ';', but found {}.",
                              form, in_quotes(entry.text)));
  Process reaction =
      read_reaction({entry.text.substr(pieces[1].data() - entry.text.data()), entry.place}, form,
                    settings, scope, kinetics);
  reaction.name.text = fmt::format("{}: {}", trim(pieces[0]), reaction.name.text);
  for (const Entry &label : split_list({std::string(pieces[0]), entry.place}, ","))
  {
    const std::string name(unquote(label.text));
    const std::vector<int> parts = boundary.parts_called(name, entry);
    if (boundary.periodic_side(parts))
      refuse(entry, fmt::format("the part {} is periodic, and so is no wall.", in_quotes(name)));
    reaction.parts.insert(reaction.parts.end(), parts.begin(), parts.end());
    reaction.on_other_faces = reaction.on_other_faces || same_name(name, "all");
  }
  if (!reaction.is_on_walls())
    refuse(entry, fmt::format("the reaction {} names no part.", in_quotes(entry.text)));
  return reaction;
}

/// Floyd and Warshall's method, for the greatest product of the yields along a path.
void find_autocatalysis(Kinetics &kinetics)
{
  const int n = kinetics.n_species();
  const auto for_gains = [&kinetics](const auto &visit)
  {
    for (Process &process : kinetics.processes)
      for (const Process::Yield &reactant : process.yields)
        for (const Process::Yield &product : process.yields)
          if (reactant.amount * product.amount < 0 &&
              std::count(process.rate.used.begin(), process.rate.used.end(), reactant.species) > 0)
            visit(process, reactant.species, product.species, -product.amount / reactant.amount);
  };
  std::vector gains(n, std::vector(n, 0.0));
  for_gains([&](Process &, const int from, const int to, const double gain)
            { gains[from][to] = std::max(gains[from][to], gain); });
  for (int k = 0; k < n; ++k)
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        gains[i][j] = std::max(gains[i][j], i == k || j == k ? 0 : gains[i][k] * gains[k][j]);
  for_gains(
      [&](Process &process, const int from, const int to, const double gain)
      {
        process.is_autocatalytic =
            process.is_autocatalytic || gain * gains[to][from] > 1 + round_off::solves;
      });
}
} // namespace

double Process::yield(const int species) const
{
  const auto found = std::find_if(yields.begin(), yields.end(),
                                  [species](const Yield &y) { return y.species == species; });
  return found == yields.end() ? 0 : found->amount;
}

std::vector<const Process *> Kinetics::reactions() const
{
  std::vector<const Process *> all;
  for (const Process &process : processes)
    if (process.kind == Process::Kind::reaction)
      all.push_back(&process);
  return all;
}

bool Kinetics::touches(const int species) const
{
  return !lagged[species].empty() ||
         std::any_of(processes.begin(), processes.end(),
                     [species](const Process &process) { return process.yield(species) != 0; });
}

double Kinetics::possible_yield(const int product, const std::vector<double> &sizes) const
{
  double most = 0;
  for (const Process &process : processes)
  {
    double extent = HUGE_VAL;
    for (const auto [reactant, amount] : process.yields)
      if (amount * process.yield(product) < 0)
        extent = std::min(extent, sizes[reactant] / std::abs(amount));
    if (extent < HUGE_VAL)
      most = std::max(most, extent * std::abs(process.yield(product)));
  }
  return most;
}

std::vector<std::vector<int>> Kinetics::groups() const
{
  const int n = n_species();
  std::vector needs(n, std::vector<bool>(n, false));
  for (int i = 0; i < n; ++i)
  {
    needs[i][i] = true;
    for (const int j : lagged[i])
      needs[i][j] = true;
  }
  for (const Process &process : processes)
    for (const Process::Yield &yield : process.yields)
      for (const int j : process.rate.used)
        needs[yield.species][j] = true;
  // Warshall's transitive closure.
  for (int k = 0; k < n; ++k)
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        needs[i][j] = needs[i][j] || (needs[i][k] && needs[k][j]);

  std::vector<std::vector<int>> all;
  for (int i = 0; i < n; ++i)
  {
    const auto same = std::find_if(all.begin(), all.end(),
                                   [&](const auto &group) { return needs[group[0]] == needs[i]; });
    (same == all.end() ? all.emplace_back() : *same).push_back(i);
  }
  // A group needs more species than any that it depends on.
  const auto n_needed = [&](const std::vector<int> &group)
  { return std::count(needs[group[0]].begin(), needs[group[0]].end(), true); };
  std::stable_sort(all.begin(), all.end(),
                   [&](const auto &a, const auto &b) { return n_needed(a) < n_needed(b); });
  return all;
}

Scope with_normal(Scope scope, const Kinetics &kinetics)
{
  for (int d = 0; d < scope.dim; ++d)
    if (const std::string name = std::string("n") + "xyz"[d]; !find_name(name, scope.names()))
      scope.variables.push_back(argument(name, kinetics.n_species() + d, "the normal"));
  return scope;
}

void add_reactions(const Settings &settings, const Boundary &boundary, const Scope &scope,
                   Kinetics &kinetics)
{
  for (const Entry &entry : split_list(settings.equation.reactions, ";"))
    kinetics.processes.push_back(
        read_reaction(entry, "A + 2 B -> C: rate", settings, scope, kinetics));
  for (const Entry &entry : split_list(settings.boundary.wall_reactions, ";"))
    kinetics.processes.push_back(
        read_wall_reaction(entry, settings, boundary, with_normal(scope, kinetics), kinetics));
  find_autocatalysis(kinetics);
}
} // namespace bmz
