#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/interface_list.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
bool is_infinite(const Entry &resistance)
{
  const std::string text = lower_case(trim(resistance.text));
  return text == "inf" || text == "+inf" || text == "infinity";
}

InterfaceList::InterfaceList(const Entry &list, const RegionMap &regions,
                             std::vector<PartName> &parts)
    : list(list), regions(regions)
{
  for (const auto &[labels, body] : split_labeled(list, "name: region, region"))
  {
    const std::string &name = labels[0];
    const std::vector<Entry> pair = split_list(body, ",");
    if (labels.size() > 1 || trim(name).empty() || same_name(name, "all") || pair.size() != 2)
      refuse(list, "each interface needs one name, other than 'all', and two regions, as in "
                   "'wall: fluid, solid'.");
    const auto known = std::find_if(parts.begin(), parts.end(),
                                    [&](const PartName &part) { return part.name == name; });
    if (known != parts.end() && !known->is_inside())
      refuse(list, fmt::format("{} is a part of the boundary already.", in_quotes(name)));
    Border border{static_cast<int>(known - parts.begin()), {}};
    if (known == parts.end())
      parts.push_back({name, "", PartName::Kind::interface});
    for (const int k : {0, 1})
      border.regions[k] = regions.find(std::string(unquote(pair[k].text)), list);
    borders.push_back(border);
  }
}

BankParts InterfaceList::between(const int cell, const int other)
{
  const std::array<int, 2> cells = {cell, other};
  BankParts banks;
  for (Border &border : borders)
    for (const int bank : {0, 1})
    {
      // Where the two regions overlap, a face leads from the one to the other and back.
      const auto leads = [&](const int from)
      {
        return regions.holds(border.regions[0], cells[from]) &&
               regions.holds(border.regions[1], cells[1 - from]);
      };
      if (!leads(bank) || leads(1 - bank))
        continue;
      border.is_found = true;
      if (std::count(banks[bank].begin(), banks[bank].end(), border.part) == 0)
        banks[bank].push_back(border.part);
    }
  return banks;
}

void InterfaceList::check_found() const
{
  for (const Border &border : borders)
    if (!border.is_found)
      refuse(list, fmt::format("no face lies between the regions {} and {}. In a mesh file, their "
                               "cells must share their points.",
                               in_quotes(regions.names()[border.regions[0]]),
                               in_quotes(regions.names()[border.regions[1]])));
}

void fill_unnamed(BankParts &banks, std::vector<PartName> &parts)
{
  for (std::vector<int> &bank : banks)
    if (bank.empty())
    {
      const auto known =
          std::find_if(parts.begin(), parts.end(),
                       [](const PartName &part) { return part.kind == PartName::Kind::unnamed; });
      bank.push_back(static_cast<int>(known - parts.begin()));
      if (known == parts.end())
        parts.push_back({"(inner faces)", "", PartName::Kind::unnamed});
    }
}
} // namespace bmz
