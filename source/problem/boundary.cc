#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/interface_list.h>
#include <bmz/problem/boundary.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
Boundary::Boundary(const BoundarySettings &settings, const std::vector<PartName> &mesh_parts,
                   std::vector<std::string> other_groups, const Scope &scope)
    : dim(scope.dim), parts(mesh_parts), other_groups(std::move(other_groups)),
      periodic_entry(settings.periodic)
{
  add_parts(settings.parts, scope);
  condition_of_part.assign(parts.size(), no_condition);
  for (const auto &[kind, list] : settings.conditions)
    add_conditions(kind, list, scope);
  add_periodic_sides();
  if (std::any_of(parts.begin(), parts.end(), std::mem_fn(&PartName::is_inside)))
    add_interface_conditions();
  for (const Labeled &entry : split_labeled(settings.resistance, "interfaces: r"))
    has_closed_walls = has_closed_walls || is_infinite(entry.body);
}

void Boundary::add_interface_conditions()
{
  const Field zero = constant_field(0, "Boundary/Resistance"), one = constant_field(1, zero.place);
  condition_of_walls = static_cast<int>(entries.size());
  entries.push_back({ConditionKind::flux, zero, one});
  entries.push_back({ConditionKind::neumann, zero, one});
}

void Boundary::divide_by(const Field &partition)
{
  for (std::size_t k = 0; k < written.size(); ++k)
  {
    written[k].divide_by(partition);
    entries[k] = written[k].any();
  }
}

void Boundary::add_parts(const Entry &list, const Scope &scope)
{
  for (const auto &[labels, body] : split_labeled(list, "name: condition"))
  {
    const std::string &name = labels[0];
    if (labels.size() > 1 || trim(name).empty() || same_name(name, "all"))
      refuse(list, "each new part needs one name, other than 'all'.");
    const FacingField condition(body, scope);
    if (condition.any().varies_in_time)
      refuse(list, fmt::format("the part {} cannot depend on the time.", in_quotes(name)));
    const auto is_named = [&name](const PartName &known) { return known.name == name; };
    const auto part =
        static_cast<int>(std::find_if(parts.begin(), parts.end(), is_named) - parts.begin());
    if (part == static_cast<int>(parts.size()))
      parts.push_back({name, ""});
    if (parts[part].is_inside())
      refuse(list, fmt::format("{} is an interface already.", in_quotes(name)));
    selectors.push_back({part, condition});
  }
}

std::vector<int> Boundary::parts_called(const std::string &label, const Entry &list) const
{
  const std::vector<std::size_t> named = find_parts(label, parts);
  if (named.empty() && !same_name(label, "all"))
    refuse_label(list, label);
  return {named.begin(), named.end()};
}

std::vector<int> Boundary::outer_parts_called(const std::string &label, const Entry &list) const
{
  std::vector<int> named = parts_called(label, list);
  for (const int part : named)
    if (parts[part].is_inside())
      refuse(list, fmt::format("{} is an interface, and no part of the boundary. For a thin wall, "
                               "give it a Boundary/Resistance, up to inf.",
                               in_quotes(label)));
  return named;
}

std::vector<int> Boundary::interfaces_called(const std::string &label, const Entry &list) const
{
  std::vector<int> named = find_interfaces(label, parts);
  if (!named.empty())
    return named;
  std::vector<std::string> names;
  for (const PartName &part : parts)
    if (part.kind == PartName::Kind::interface)
      names.push_back(part.name);
  refuse(list, fmt::format("{} is no interface. {}", in_quotes(label),
                           names.empty() ? "The mesh has none: name one in Boundary/Interfaces."
                                         : suggest(label, names)));
}

void Boundary::add_conditions(ConditionKind kind, const Entry &list, const Scope &scope)
{
  const char *form = kind == ConditionKind::robin ? "parts: α, g" : "parts: expression";
  for (const auto &[labels, body] : split_labeled(list, form))
  {
    const auto index = static_cast<int>(entries.size());
    for (const std::string &label : labels)
    {
      for (const int part : outer_parts_called(label, list))
        condition_of_part[part] = index;
      if (same_name(label, "all"))
        condition_of_all = index;
    }
    entries.push_back(written.emplace_back(kind, body, scope).any());
  }
}

bool Boundary::has(const ConditionKind kind) const
{
  const auto end = has_interfaces() ? entries.begin() + condition_of_walls : entries.end();
  return (kind == ConditionKind::flux && has_closed_walls) ||
         std::any_of(entries.begin(), end,
                     [kind](const Condition &condition) { return condition.kind == kind; });
}

void Boundary::add_periodic_sides()
{
  side_of_part.resize(parts.size());
  for (const auto &[labels, body] : split_labeled(periodic_entry, "part: part"))
  {
    const std::string partner(unquote(trim(body.text)));
    if (labels.size() > 1 || partner.empty())
      refuse(periodic_entry, "expected pairs of parts, as in 'left: right; bottom: top'.");
    for (const std::string &label : {labels[0], partner})
    {
      const std::vector<int> named = outer_parts_called(label, periodic_entry);
      if (named.empty())
        refuse(periodic_entry, "'all' is no side. Name the two parts that match.");
      for (const int part : named)
      {
        if (side_of_part[part])
          refuse(periodic_entry, fmt::format("the part {} is named twice.", in_quotes(label)));
        if (condition_of_part[part] != no_condition)
          refuse(periodic_entry,
                 fmt::format("the part {} also has a condition, from {}.", in_quotes(label),
                             entries[condition_of_part[part]].value.place));
        side_of_part[part] = static_cast<int>(periodic_sides.size());
      }
      periodic_sides.push_back(parts[named[0]].name);
    }
  }
}

std::optional<int> Boundary::periodic_side(const std::vector<int> &face_parts) const
{
  for (const int part : face_parts)
    if (side_of_part[part])
      return side_of_part[part];
  return std::nullopt;
}

void Boundary::refuse_label(const Entry &list, const std::string &label) const
{
  const std::string unknown = fmt::format("unknown boundary part {}", in_quotes(label));
  if (find_name(label, other_groups))
    refuse(list,
           unknown +
               ": the mesh names this physical group, but has no boundary edge in it. "
               "Points and surfaces take no condition, an inner line is a part only "
               "with a Dirichlet condition, and MSH 2.2 saved with -save_all loses its groups.");
  std::vector<std::string> names;
  for (const PartName &part : parts)
    if (part.kind != PartName::Kind::unnamed)
      names.push_back(part.name.empty() ? part.number : part.name);
  refuse(list, fmt::format("{}. {} 'all' stands for the faces that no other entry names.", unknown,
                           suggest(label, names)));
}

std::vector<int> Boundary::parts_of(const std::vector<int> &mesh_parts, const Point &center,
                                    const std::uint32_t origin, const Point &normal) const
{
  std::vector<int> result = mesh_parts;
  for (const Selector &selector : selectors)
  {
    double selected = 0;
    selector.condition.facing(normal).evaluate({1, &center, &origin, 0}, &selected);
    if (selected != 0)
      result = {selector.part};
  }
  return result;
}

std::vector<const Field *> Boundary::part_conditions(const Point &normal) const
{
  std::vector<const Field *> conditions;
  conditions.reserve(selectors.size());
  for (const Selector &selector : selectors)
    conditions.push_back(&selector.condition.facing(normal));
  return conditions;
}

FaceLabel Boundary::label(const std::vector<int> &mesh_parts, const Point &center,
                          std::uint32_t origin, const Point &normal) const
{
  const Samples sample{1, &center, &origin, 0};
  FaceLabel face{parts_of(mesh_parts, center, origin, normal), no_condition};
  for (const int part : face.parts)
    face.condition = std::max(face.condition, condition_of_part[part]);
  if (face.condition == no_condition)
    face.condition = condition_of_all;
  if (face.condition != no_condition)
    return face;

  const std::string where = describe_sample(sample, 0, dim, false);
  if (face.parts.empty())
    throw InputError(fmt::format("Boundary: the face at {} is in no part and has no condition. "
                                 "Give one to 'all', or name the face in Parts.",
                                 where));
  throw InputError(fmt::format("Boundary: the part {} has no condition at {}. Name it, or 'all', "
                               "in Dirichlet, Neumann, Robin, Open or Flux.",
                               in_quotes(part_names()[face.parts[0]]), where));
}

void Boundary::add_closed()
{
  if (condition_of_closed != no_condition)
    return;
  condition_of_closed = static_cast<int>(entries.size());
  Condition &closed = entries.emplace_back();
  closed.kind = ConditionKind::neumann;
  closed.value = closed.alpha = constant_field(0, "Mesh/Coordinates");
}

const Condition *Boundary::named_condition(const int part) const
{
  return condition_of_part[part] == no_condition ? nullptr : &entries[condition_of_part[part]];
}

void Boundary::check_parts(const std::vector<double> &n_faces) const
{
  for (const Selector &selector : selectors)
    if (n_faces[selector.part] == 0 && !side_of_part[selector.part])
      throw InputError(fmt::format("{}: the part {} is empty: no boundary face's center meets its "
                                   "condition, or later parts take all that do.",
                                   selector.condition.any().place,
                                   in_quotes(parts[selector.part].name)));
}
} // namespace bmz
