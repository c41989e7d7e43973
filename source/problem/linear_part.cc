#include "linear_part.h"
#include <utility>

#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace bmz
{
namespace
{
/// An immobile species of a steady problem has this Reaction, since its operator would else be
/// zero.
constexpr const char *vanishing_decay = "1e-30";

/// The runs of letters, digits and '_' in a @p text.
std::set<std::string> words_in(const std::string &text)
{
  std::set<std::string> words;
  const auto is_in_word = [](const char c) { return is_letter(c) || is_digit(c) || c == '_'; };
  for (auto end = text.begin(); end != text.end();)
  {
    const auto start = std::find_if(end, text.end(), is_in_word);
    end = std::find_if_not(start, text.end(), is_in_word);
    words.emplace(start, end);
  }
  return words;
}

class Splitter
{
public:
  Splitter(const Scope &scope, const Regions &regions, Kinetics &kinetics)
      : scope(scope), regions(regions), kinetics(kinetics),
        species(static_cast<int>(kinetics.lagged.size())), lagged(kinetics.lagged.emplace_back())
  {
  }

  /// Those among the words of a list's expressions, as the parser would match them.
  std::vector<int> species_in(const Entry &entry) const
  {
    std::string text = entry.text;
    if (has_label(text))
    {
      text.clear();
      for (const Labeled &piece : split_labeled(entry, "names: expression"))
        text += piece.body.text + ' ';
    }
    const std::vector<std::string> names = scope.names();
    std::vector<int> used;
    for (const std::string &word : words_in(text))
      if (const auto name = find_name(word, names))
        if (const auto found =
                std::find(kinetics.names.begin(), kinetics.names.end(), names[*name]);
            found != kinetics.names.end())
          used.push_back(static_cast<int>(found - kinetics.names.begin()));
    return used;
  }

  void forbid(const Entry &entry, const std::string &advice = "") const
  {
    if (const std::vector<int> used = species_in(entry); !used.empty())
      refuse(entry, fmt::format("this cannot depend on the species {}.{}", kinetics.names[used[0]],
                                advice));
  }

  void lag(const Entry &entry)
  {
    for (const int other : species_in(entry))
      if (std::count(lagged.begin(), lagged.end(), other) == 0)
        lagged.push_back(other);
  }

  /// Adds the process whose formula is each region's expression in this @p pattern.
  void add(const Process::Kind kind, const Entry &entry, const std::string &pattern,
           const double yield)
  {
    Formula whole;
    std::set<int> used;
    const auto compile = [&](const Entry &piece)
    {
      Formula formula =
          compile_formula({fmt::format(fmt::runtime(pattern), piece.text), piece.place}, scope,
                          kinetics.names.size());
      used.insert(formula.used.begin(), formula.used.end());
      whole.is_affine = whole.is_affine && formula.is_affine;
      formula.slopes.push_back(formula.value);
      return formula.slopes;
    };
    whole.slopes = regions.compile(entry, scope.dim, compile);
    whole.value = whole.slopes.back();
    whole.slopes.pop_back();
    whole.used.assign(used.begin(), used.end());
    kinetics.processes.push_back({kind, std::move(whole), {{species, yield}}, entry});
  }

  void split_equation(EquationSettings &equation)
  {
    if (!species_in(equation.source).empty())
      add(Process::Kind::source, {std::exchange(equation.source.text, "0"), equation.source.place},
          "{}", 1);
    if (!species_in(equation.reaction).empty())
      add(Process::Kind::source,
          {std::exchange(equation.reaction.text, "0"), equation.reaction.place}, "({})*" + name(),
          -1);
    if (!equation.storage.text.empty())
    {
      add(Process::Kind::storage, equation.storage, "{}", -1);
      if (const std::vector<int> &used = kinetics.processes.back().rate.used;
          std::count(used.begin(), used.end(), species) == 0)
        refuse(equation.storage,
               fmt::format("the storage of {0} must rise with {0}, but {1} does not depend on it.",
                           name(), in_quotes(equation.storage.text)));
    }
    lag(equation.diffusion);
    lag(equation.dispersivity);
  }

  /// A flux that depends on the species becomes a process on a closed wall. A given value lags.
  void split_conditions(BoundarySettings &boundary)
  {
    int number = 0;
    for (auto &[kind, list] : boundary.conditions)
    {
      std::string rest;
      for (auto [labels, body] : split_labeled(list, "parts: expression"))
      {
        if (kind == ConditionKind::dirichlet || kind == ConditionKind::open)
          lag(body);
        else if (!species_in(body).empty())
        {
          add_flux(kind, body, number);
          body.text = kind == ConditionKind::robin ? "0, 0" : "0";
        }
        rest += labeled(labels, body.text);
        ++number;
      }
      list.text = rest;
    }
  }

private:
  const std::string &name() const { return kinetics.names[species]; }

  void add_flux(const ConditionKind kind, const Entry &body, const int condition)
  {
    Entry inflow = body;
    if (kind == ConditionKind::robin)
    {
      const std::vector<Entry> data = split_components(body, 2, "α, g");
      inflow.text = fmt::format("({}) - ({})*{}", data[1].text, data[0].text, name());
    }
    kinetics.processes.push_back(
        {Process::Kind::source,
         compile_formula(inflow, with_normal(scope, kinetics), kinetics.names.size()),
         {{species, kind == ConditionKind::flux ? -1.0 : 1.0}},
         body,
         {},
         false,
         condition});
  }

  const Scope &scope;
  const Regions &regions;
  Kinetics &kinetics;
  int species;
  std::vector<int> &lagged;
};

void make_immobile(Settings &settings)
{
  EquationSettings &equation = settings.equation;
  equation.velocity.text = equation.diffusion.text = "0";
  equation.dispersivity.text = equation.wells.text = settings.boundary.resistance.text = "";
  settings.flow.model = FlowModel::given;
  settings.boundary.conditions = {{ConditionKind::neumann, {"all: 0", "Equation/Mobile"}}};
}
} // namespace

std::string labeled(const std::vector<std::string> &parts, const std::string &body)
{
  return fmt::format("\"{}\": {}; ", fmt::join(parts, "\", \""), body);
}

bool may_name_field(const Settings &settings, const std::string &name)
{
  const EquationSettings &equation = settings.equation;
  std::string text = fmt::format("{} {} {} {}", equation.diffusion.text, equation.dispersivity.text,
                                 equation.reaction.text, equation.source.text);
  for (const auto &[kind, list] : settings.boundary.conditions)
    text += ' ' + list.text;
  return words_in(text).count(name) > 0;
}

Settings split_off_processes(Settings settings, const Scope &scope, const Regions &regions,
                             Kinetics &kinetics)
{
  Splitter splitter(scope, regions, kinetics);
  EquationSettings &equation = settings.equation;
  const FlowSettings &flow = settings.flow;
  splitter.forbid(equation.capacity, " Write what a unit of volume holds as Equation/Storage.");
  for (const Entry *entry : {&std::as_const(equation).velocity, &flow.conductivity, &flow.head,
                             &flow.discharge, &flow.recharge})
    splitter.forbid(*entry, " The species do not act on the flow.");
  for (const Entry *entry :
       {&equation.initial_value, &equation.exact_solution, &equation.wells, &equation.point_sources,
        &equation.partition, &settings.boundary.parts, &settings.boundary.resistance})
    splitter.forbid(*entry);

  if (!equation.is_mobile)
    make_immobile(settings);
  splitter.split_equation(equation);
  splitter.split_conditions(settings.boundary);
  if (!equation.is_mobile && settings.time.steady() && equation.reaction.text == "0")
    equation.reaction.text = vanishing_decay;
  return settings;
}
} // namespace bmz
