#include <bmz/base/enclosure.h>
#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/problem/regions.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A field that is given region by region.
struct ByRegion
{
  struct Piece
  {
    Field indicator, value;
  };
  std::vector<Piece> pieces; ///< The last one that covers a point holds there.
  std::string place;
  int dim;

  void operator()(const Samples &samples, double *values) const
  {
    // A cell of the coarse mesh lies in the same regions throughout.
    for (std::size_t first = 0, end = 0; first < samples.size; first = end)
    {
      do
        ++end;
      while (end < samples.size && samples.origins != nullptr &&
             samples.origins[end] == samples.origins[first]);
      const Samples in_cell = slice(samples, first, end - first);
      value_at(slice(in_cell, 0, 1)).evaluate(in_cell, values + first);
    }
  }

  const Field &value_at(const Samples &point) const
  {
    for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece)
    {
      double inside = 0;
      piece->indicator.evaluate(point, &inside);
      if (inside != 0)
        return piece->value;
    }
    throw InputError(fmt::format("{}: no entry covers the region at {}. Add one for it, or for "
                                 "'all'.",
                                 place, describe_sample(point, 0, dim, false)));
  }
};

/// A list such as "water: 1; steel: 1; all: 1" is constant, and so opens the solver's fast paths.
Field make_field(const ByRegion &piecewise)
{
  const ByRegion::Piece &base = piecewise.pieces.front();
  const auto like_base = [&](const ByRegion::Piece &piece)
  { return piece.value.constant && piece.value.constant == base.value.constant; };
  if (base.indicator.constant &&
      std::all_of(piecewise.pieces.begin() + 1, piecewise.pieces.end(), like_base))
    return base.value;
  const bool varies_in_time =
      std::any_of(piecewise.pieces.begin(), piecewise.pieces.end(),
                  [](const ByRegion::Piece &piece) { return piece.value.varies_in_time; });
  const auto enclose_piece = [piecewise](const Samples &corners)
  { return enclose(piecewise.value_at(slice(corners, 0, 1)), corners); };
  Field field = {piecewise, true, varies_in_time, std::nullopt, piecewise.place, enclose_piece};
  field.add_phase = [piecewise](const double time, Phase &phase)
  {
    for (const ByRegion::Piece &piece : piecewise.pieces)
      add_phase(piece.value, time, phase);
  };
  return field;
}
} // namespace

Regions::Regions(const std::vector<Variable> &mesh_variables)
{
  constexpr std::string_view prefix = "region:";
  for (const Variable &variable : mesh_variables)
    if (starts_with(variable.name, prefix))
    {
      names.push_back(variable.name.substr(prefix.size()));
      indicators.push_back(variable.field);
    }
}

void Regions::add_indicators(Scope &scope) const
{
  const std::vector<std::string> taken = scope.names();
  for (std::size_t r = 0; r < names.size(); ++r)
  {
    const std::string name = to_identifier(names[r]);
    const auto clashes = [&](const std::string &other) { return same_name(name, other); };
    if (!name.empty() && !is_digit(names[r][0]) &&
        std::none_of(taken.begin(), taken.end(), clashes))
      scope.variables.push_back({name, indicators[r]});
  }
}

Field Regions::indicator(const std::string &label, const Entry &entry) const
{
  const bool is_all = same_name(label, "all");
  const auto region = find_name(label, names);
  if (!is_all && !region)
    refuse(entry, fmt::format("unknown region {}. {}", in_quotes(label),
                              names.empty() ? "The mesh has no physical surfaces."
                                            : suggest(label, names)));
  if (region && std::count(names.begin(), names.end(), names[*region]) > 1)
    refuse(entry, fmt::format("{} stands for several regions of the mesh.", in_quotes(label)));
  return is_all ? constant_field(1, entry.place) : indicators[region.value_or(0)];
}

std::vector<Field> Regions::compile(const Entry &entry, int dim, const Compiler &compiler) const
{
  if (!has_label(entry.text))
    return compiler(entry);

  std::vector<ByRegion> components;
  for (const auto &[labels, body] : split_labeled(entry, "regions: expression"))
  {
    const std::vector<Field> values = compiler(body);
    components.resize(values.size(), {{}, entry.place, dim});
    for (const std::string &label : labels)
    {
      const bool is_all = same_name(label, "all");
      const Field inside = indicator(label, entry);
      for (std::size_t c = 0; c < values.size(); ++c)
      {
        auto &pieces = components[c].pieces;
        const auto first_named =
            std::find_if(pieces.begin(), pieces.end(),
                         [](const auto &piece) { return !piece.indicator.constant; });
        pieces.insert(is_all ? first_named : pieces.end(), {inside, values[c]});
      }
    }
  }
  std::vector<Field> fields(components.size());
  std::transform(components.begin(), components.end(), fields.begin(), make_field);
  return fields;
}
} // namespace bmz
