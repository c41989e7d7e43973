#include <bmz/input/names.h>
#include <bmz/mesh/parts.h>

namespace bmz
{
std::vector<std::size_t> find_parts(const std::string &label, const std::vector<PartName> &parts)
{
  std::vector<std::size_t> by_name, by_number;
  for (std::size_t p = 0; p < parts.size(); ++p)
    if (parts[p].name == label)
      by_name.push_back(p);
    else if (!label.empty() && parts[p].number == label)
      by_number.push_back(p);
  if (!by_name.empty() || !by_number.empty())
    return by_name.empty() ? by_number : by_name;
  if (const auto part = find_name(label, names_of(parts)))
    return {*part};
  return {};
}

std::vector<int> find_interfaces(const std::string &label, const std::vector<PartName> &parts)
{
  std::vector<int> interfaces;
  for (const std::size_t part : find_parts(label, parts))
    if (parts[part].kind == PartName::Kind::interface)
      interfaces.push_back(static_cast<int>(part));
  return interfaces;
}

std::vector<std::string> names_of(const std::vector<PartName> &parts)
{
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const PartName &part : parts)
    names.push_back(part.name.empty() ? part.number : part.name);
  return names;
}
} // namespace bmz
