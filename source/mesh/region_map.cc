#include <bmz/base/parallel.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/digest.h>
#include <bmz/mesh/region_map.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory>
#include <numeric>

namespace bmz
{
namespace
{
constexpr std::string_view region_prefix = "region:";

template <typename Items, typename Item>
int place_among(Items &items, const Item &item)
{
  const auto place = std::find(items.begin(), items.end(), item) - items.begin();
  if (place == static_cast<std::ptrdiff_t>(items.size()))
    items.push_back(item);
  return static_cast<int>(place);
}

/// The variable that is the @p value of each cell's one of the @p numbers.
template <typename Value>
Variable by_region_number(const std::string &name,
                          const std::shared_ptr<const std::vector<int>> &numbers, Value value)
{
  Field field;
  field.varies_in_space = true;
  field.place = name;
  field.evaluate = [numbers, value](const Samples &samples, double *const values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = value((*numbers)[samples.origins[i]]);
  };
  return {name, std::move(field)};
}

/// For each cell, 1 plus the place among the @p names of the last entry that takes it, or 0.
std::vector<int> judge_cells(const Entry &list, const std::function<Field(const Entry &)> &compile,
                             const std::vector<Point> &centers, std::vector<std::string> &names)
{
  std::vector<std::uint32_t> cells(centers.size());
  std::iota(cells.begin(), cells.end(), 0);
  std::vector<int> numbers(centers.size(), 0);
  std::vector<double> values(centers.size());
  for (const auto &[labels, body] : split_labeled(list, "name: condition"))
  {
    if (labels.size() > 1 || trim(labels[0]).empty() || same_name(labels[0], "all"))
      refuse(list, "each new region needs one name, other than 'all'.");
    const Field condition = compile(body);
    condition.evaluate({centers.size(), centers.data(), cells.data(), 0}, values.data());
    const int number = 1 + place_among(names, labels[0]);
    for (std::size_t c = 0; c < centers.size(); ++c)
      numbers[c] = values[c] != 0 ? number : numbers[c];
  }
  return numbers;
}
} // namespace

void add_regions(const Entry &list, const std::function<Field(const Entry &)> &compile,
                 const std::vector<Point> &centers, std::vector<Variable> &variables,
                 std::uint64_t &checksum)
{
  std::vector<std::string> names;
  const auto numbers =
      std::make_shared<const std::vector<int>>(judge_cells(list, compile, centers, names));
  const auto has = [&variables](const std::string &name)
  {
    return std::any_of(variables.begin(), variables.end(),
                       [&](const Variable &variable) { return variable.name == name; });
  };
  Digest digest;
  digest.add(checksum);
  digest.add_all(*numbers);
  for (int k = 1; k <= static_cast<int>(names.size()); ++k)
  {
    const std::string &name = names[k - 1];
    const std::string key = std::string(region_prefix) + name;
    if (has(key))
      refuse(list, fmt::format("the mesh has a region {} already.", in_quotes(name)));
    if (std::find(numbers->begin(), numbers->end(), k) == numbers->end())
      refuse(list, fmt::format("the region {} is empty: no cell's center meets its condition, or "
                               "later regions take all that do. On a box, Mesh/Breaks gives a "
                               "thin layer its cells.",
                               in_quotes(name)));
    variables.push_back(by_region_number(key, numbers, [k](int n) { return n == k ? 1 : 0; }));
    digest.add_all(name);
  }
  if (!has("region"))
    variables.push_back(by_region_number("region", numbers, [](const int n) { return n; }));
  checksum = digest.value();
}

std::vector<Variable> region_indicators(const std::vector<Variable> &variables)
{
  std::vector<Variable> indicators;
  std::copy_if(variables.begin(), variables.end(), std::back_inserter(indicators),
               [](const Variable &variable) { return starts_with(variable.name, region_prefix); });
  return indicators;
}

RegionMap::RegionMap(const std::vector<Variable> &variables,
                     const std::vector<std::uint32_t> &origins)
    : of_cells(origins.size(), 0)
{
  const std::vector<Point> anywhere(origins.size());
  std::vector<double> inside(origins.size());
  for (const auto &[name, indicator] : region_indicators(variables))
  {
    // A region is listed by its number and by its name. The indicator's place has the latter.
    const int region = place_among(region_names, indicator.place.substr(region_prefix.size()));
    labels.push_back(name.substr(region_prefix.size()));
    labeled.push_back(region);
    if (name != indicator.place)
      continue;
    indicator.evaluate({origins.size(), anywhere.data(), origins.data(), 0}, inside.data());
    std::map<int, int> enlarged;
    for (int cell = 0; cell < static_cast<int>(origins.size()); ++cell)
      if (inside[cell] != 0 && !holds(region, cell))
      {
        const auto [entry, is_new] = enlarged.emplace(of_cells[cell], sets.size());
        if (is_new)
          sets.emplace_back(std::vector(regions_of(cell))).push_back(region);
        of_cells[cell] = entry->second;
      }
  }

  std::map<int, int> numbers;
  for (int &set : of_cells)
    set = numbers.emplace(set, numbers.size()).first->second;
  std::vector<std::vector<int>> used(std::max<std::size_t>(numbers.size(), 1));
  for (const auto &[set, number] : numbers)
    used[number] = std::move(sets[set]);
  sets = std::move(used);
}

std::vector<double> RegionMap::by_region(const std::vector<double> &by_group, MPI_Comm comm) const
{
  std::vector<double> sums(region_names.size(), 0.0);
  for (std::size_t group = 0; group < sets.size(); ++group)
    for (const int region : sets[group])
      sums[region] += by_group[group];
  if (!sums.empty())
    sum_each(sums, comm);
  return sums;
}

int RegionMap::find(const std::string &label, const Entry &list) const
{
  const std::optional<std::size_t> place = find_name(label, labels);
  if (!place)
    refuse(list, fmt::format("unknown region {}. {}", in_quotes(label),
                             labels.empty() ? "The mesh has none: name some in Mesh/Regions."
                                            : suggest(label, region_names)));
  return labeled[place.value_or(0)];
}

bool RegionMap::holds(const int region, const int cell) const
{
  const std::vector<int> &own = regions_of(cell);
  return std::find(own.begin(), own.end(), region) != own.end();
}
} // namespace bmz
