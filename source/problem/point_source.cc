#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>
#include <bmz/problem/point_source.h>

#include <fmt/core.h>

namespace bmz
{
namespace
{
PointSource compile_point(const Entry &entry, const bool is_well, const Scope &scope)
{
  const std::string coordinates = std::string("x, y, z").substr(0, 3 * scope.dim - 2);
  const std::string form = coordinates + (is_well ? ": flow, value" : ": rate");
  const std::size_t colon = entry.text.find(':');
  if (!has_label(entry.text) || trim(std::string_view(entry.text).substr(colon + 1)).empty())
    refuse(entry, fmt::format("expected entries of the form '{}', separated by ';', but found {}.",
                              form, in_quotes(entry.text)));
  const Entry where{entry.text.substr(0, colon), entry.place};
  const Entry body{std::string(trim(std::string_view(entry.text).substr(colon + 1))), entry.place};

  PointSource source;
  source.is_well = is_well;
  source.position =
      read_point(split_components(where, scope.dim, coordinates), 0, scope.dim, scope);
  source.title = fmt::format("{}: the {} at {}", entry.place, is_well ? "well" : "source",
                             describe(source.position, scope.dim));
  const bool has_value = is_well && (try_components(body, 2) || !try_components(body, 1));
  const std::vector<Entry> data =
      has_value ? split_components(body, 2, "flow, value") : std::vector{body};
  source.rate = compile_expression(data[0], scope);
  if (has_value)
    source.value = compile_expression(data[1], scope);
  if (source.rate.constant && !source.value)
    source.rates(0, 0); // A missing value is refused at once.
  return source;
}
} // namespace

PointSource::Rates PointSource::rates(const std::uint32_t origin, const double time) const
{
  const auto evaluate = [&](const Field &field)
  {
    double result = 0;
    field.evaluate({1, &position, &origin, time}, &result);
    return result;
  };
  const double amount = evaluate(rate);
  if (!is_well)
    return {0, amount, 0};
  if (amount <= 0)
    return {amount, 0, -amount};
  if (!value)
    throw InputError(fmt::format("{} has the positive flow {:.7g}{}, and so needs the value that "
                                 "its water carries. Write 'flow, value'.",
                                 title, amount,
                                 rate.varies_in_time ? fmt::format(" at t = {:.7g}", time) : ""));
  return {amount, amount * evaluate(*value), 0};
}

std::vector<PointSource> compile_point_sources(const EquationSettings &settings, const Scope &scope)
{
  std::vector<PointSource> points;
  for (const Entry &entry : split_list(settings.wells, ";"))
    points.push_back(compile_point(entry, true, scope));
  for (const Entry &entry : split_list(settings.point_sources, ";"))
    points.push_back(compile_point(entry, false, scope));
  return points;
}
} // namespace bmz
