#include <bmz/input/lists.h>
#include <bmz/mesh/interface_list.h>
#include <bmz/problem/resistances.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
Field compile_resistance(const Entry &entry, const Scope &scope)
{
  if (is_infinite(entry))
    return constant_field(HUGE_VAL, entry.place);
  const Field given = compile_expression(entry, scope);
  if (given.varies_in_time)
    refuse(entry, "a resistance cannot depend on the time.");
  if (given.constant.value_or(0) < 0)
    refuse(entry, fmt::format("a resistance cannot be negative, but it is {}.", *given.constant));
  Field checked = given;
  checked.evaluate = [given, entry, dim = scope.dim](const Samples &samples, double *values)
  {
    given.evaluate(samples, values);
    for (std::size_t i = 0; i < samples.size; ++i)
      if (values[i] < 0)
        refuse(entry, fmt::format("a resistance cannot be negative, but it is {:.6g} at {}.",
                                  values[i], describe_sample(samples, i, dim, false)));
  };
  return checked;
}
} // namespace

Resistances::Resistances(const Entry &list, const Boundary &boundary, const Scope &scope)
    : of_parts(boundary.part_names().size(), -1)
{
  for (const auto &[labels, body] : split_labeled(list, "interfaces: r"))
  {
    for (const std::string &label : labels)
      for (const int part : boundary.interfaces_called(label, list))
        of_parts[part] = static_cast<int>(fields.size());
    fields.push_back(compile_resistance(body, scope));
  }
}

const Field *Resistances::between(const std::vector<int> &first,
                                  const std::vector<int> &second) const
{
  int last = -1;
  for (const std::vector<int> *parts : {&first, &second})
    for (std::size_t k = 0; k < parts->size() && !empty(); ++k)
      last = std::max(last, of_parts[(*parts)[k]]);
  return last < 0 ? nullptr : &fields[last];
}
} // namespace bmz
