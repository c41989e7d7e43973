#include <bmz/equation/coefficients.h>
#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
Field compile_diffusion(const Entry &expression, const Scope &scope)
{
  Field field = compile_expression(expression, scope);
  if (field.constant.value_or(0) < 0)
    refuse(expression, fmt::format("the diffusion must not be negative, but it is {}.",
                                   field.constant.value_or(0)));
  if (field.constant)
    return field;
  field.evaluate = [unchecked = field, dim = scope.dim](const Samples &samples, double *values)
  {
    unchecked.evaluate(samples, values);
    for (std::size_t i = 0; i < samples.size; ++i)
      if (values[i] < 0)
        throw InputError(fmt::format("{}: the diffusion must not be negative, but it is {} at {}.",
                                     unchecked.place, values[i],
                                     describe_sample(samples, i, dim, unchecked.varies_in_time)));
  };
  return field;
}

std::vector<Field> compile_velocity(const Entry &vector, const Scope &scope)
{
  const auto dim = static_cast<std::size_t>(scope.dim);
  if (to_number(vector.text) == 0.0)
    return std::vector<Field>(dim, constant_field(0, vector.place));
  std::vector<Field> components;
  for (const Entry &component : split_components(vector, dim, dim == 2 ? "ax; ay" : "ax; ay; az"))
    components.push_back(compile_expression(component, scope));
  return components;
}
} // namespace

CoefficientFields compile_coefficients(const EquationSettings &settings, const Scope &scope,
                                       const ParameterCompiler &compile)
{
  const auto scalar = [&](const Entry &entry, Field (*one)(const Entry &, const Scope &))
  { return compile(entry, [&](const Entry &piece) { return std::vector{one(piece, scope)}; })[0]; };

  CoefficientFields fields;
  fields.diffusion = scalar(settings.diffusion, compile_diffusion);
  fields.velocity = compile(settings.velocity,
                            [&](const Entry &piece) { return compile_velocity(piece, scope); });
  fields.reaction = scalar(settings.reaction, compile_expression);
  return fields;
}

std::vector<const Field *> CoefficientFields::all() const
{
  std::vector<const Field *> fields;
  for (const Field &component : velocity)
    fields.push_back(&component);
  fields.insert(fields.end(), {&diffusion, &reaction});
  return fields;
}

bool CoefficientFields::vary_in_space() const
{
  const std::vector<const Field *> fields = all();
  return std::any_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_space));
}

bool CoefficientFields::vary_in_time() const
{
  const std::vector<const Field *> fields = all();
  return std::any_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_time));
}

std::vector<Coefficients> CoefficientFields::evaluate(const Samples &samples) const
{
  std::vector<Coefficients> result(samples.size);
  std::vector<double> values(samples.size);
  const auto fill = [&](const Field &field, const auto &member)
  {
    if (!field.constant && samples.size > 0)
      field.evaluate(samples, values.data());
    for (std::size_t i = 0; i < samples.size; ++i)
      member(result[i]) = field.constant.value_or(values[i]);
  };
  fill(diffusion, std::mem_fn(&Coefficients::diffusion));
  for (std::size_t d = 0; d < velocity.size(); ++d)
    fill(velocity[d], [d](Coefficients &k) -> double & { return k.velocity[d]; });
  fill(reaction, std::mem_fn(&Coefficients::reaction));
  return result;
}
} // namespace bmz
