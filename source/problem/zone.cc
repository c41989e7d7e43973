#include <bmz/input/lists.h>
#include <bmz/input/text.h>
#include <bmz/problem/zone.h>

#include <algorithm>

namespace bmz
{
namespace
{
void add_zones(const Entry &list, const bool is_fixed, const Regions &regions, const Scope &scope,
               std::vector<Zone> &zones)
{
  for (const auto &[labels, body] :
       split_labeled(list, is_fixed ? "regions: value" : "regions: rate"))
  {
    const bool has_condition = is_fixed && !try_components(body, 1);
    const std::vector<Entry> data =
        has_condition ? split_components(body, 2, "value, condition") : std::vector{body};
    Zone zone{"", is_fixed, {}, compile_expression(data[0], scope), constant_field(1, list.place)};
    if (has_condition)
      zone.is_active = compile_expression(data[1], scope);
    if ((is_fixed ? zone.is_active : zone.value).varies_in_space)
      refuse(list,
             in_quotes(data.back().text) + " is for a whole region, and may depend only on t.");
    for (const std::string &label : labels)
    {
      if (std::any_of(zones.begin(), zones.end(), [&](const Zone &z) { return z.name == label; }))
        refuse(list, "the region " + in_quotes(label) + " has a fixed value or a loading already.");
      zone.name = label;
      zone.indicator = regions.indicator(label, list);
      zones.push_back(zone);
    }
  }
}
} // namespace

std::vector<Zone> compile_zones(const EquationSettings &settings, const Regions &regions,
                                const Scope &scope)
{
  std::vector<Zone> zones;
  add_zones(settings.fixed_values, true, regions, scope, zones);
  add_zones(settings.loading, false, regions, scope, zones);
  return zones;
}
} // namespace bmz
