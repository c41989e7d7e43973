#include <bmz/error.h>
#include <bmz/outcome/state.h>

#include <fmt/core.h>

namespace bmz
{
const std::vector<double> &NamedNumbers::list(const std::string &name, const std::size_t size) const
{
  const auto entry = lists.find(name);
  if (entry == lists.end() || entry->second.size() != size)
    throw InputError(fmt::format(
        "cannot resume: the checkpoint belongs to another problem: it differs in '{}'.", name));
  return entry->second;
}

void NamedNumbers::add(const std::string &prefix, const NamedNumbers &others)
{
  for (const auto &[name, list] : others.lists)
    set(prefix + name, list);
}

NamedNumbers NamedNumbers::under(const std::string &prefix) const
{
  NamedNumbers others;
  for (const auto &[name, list] : lists)
    if (name.compare(0, prefix.size(), prefix) == 0)
      others.set(name.substr(prefix.size()), list);
  return others;
}
} // namespace bmz
