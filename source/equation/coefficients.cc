#include "medium.h"

#include <bmz/equation/coefficients.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>

#include <algorithm>

namespace bmz
{
namespace
{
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

double Coefficients::diffusion_along(const Point &direction) const
{
  return std::max(diffusion + dot(direction, anisotropy * direction) / dot(direction, direction),
                  0.0);
}

Tensor Coefficients::diffusion_tensor(const int dim) const
{
  Tensor whole = anisotropy;
  whole.add_identity(diffusion, dim);
  return whole;
}

void Coefficients::weigh(const double weight)
{
  diffusion *= weight;
  velocity = scaled(velocity, weight);
  reaction *= weight;
  capacity *= weight;
  for (double &entry : anisotropy.entries)
    entry *= weight;
}

bool CellSamples::isotropic(const int n) const
{
  return std::all_of(inside, inside + n,
                     [](const Coefficients &k) { return k.anisotropy.is_zero(); });
}

CoefficientFields compile_coefficients(const EquationSettings &settings, const Scope &scope,
                                       const ParameterCompiler &compile)
{
  CoefficientFields fields;
  compile_medium(settings, scope, compile, fields);
  fields.velocity = compile(settings.velocity,
                            [&](const Entry &piece) { return compile_velocity(piece, scope); });
  fields.reaction = compile(settings.reaction, [&](const Entry &piece)
                            { return std::vector{compile_expression(piece, scope)}; })[0];
  return fields;
}

std::vector<const Field *> CoefficientFields::all() const
{
  std::vector<const Field *> fields;
  for (const std::vector<Field> *components : {&velocity, &tensor, &dispersivities})
    for (const Field &component : *components)
      fields.push_back(&component);
  fields.insert(fields.end(), {&diffusion, &reaction, &capacity});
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
  if (capacity.constant != 1.0)
    fill(capacity, std::mem_fn(&Coefficients::capacity));

  const int dim = static_cast<int>(velocity.size());
  for (std::size_t e = 0; e < tensor.size(); ++e)
    fill(tensor[e], [e](Coefficients &k) -> double & { return k.anisotropy.entries[e]; });
  if (!std::all_of(tensor.begin(), tensor.end(), [](const Field &entry) { return entry.constant; }))
    for (std::size_t i = 0; i < samples.size; ++i)
      check_tensor(result[i].anisotropy, dim, tensor[0].place,
                   [&] { return " at " + describe_sample(samples, i, dim, vary_in_time()); });

  if (dispersivities.empty() || samples.size == 0)
    return result;
  std::vector<Point> lengths(samples.size);
  for (std::size_t d = 0; d < dispersivities.size(); ++d)
  {
    dispersivities[d].evaluate(samples, values.data());
    for (std::size_t i = 0; i < samples.size; ++i)
      lengths[i][d] = values[i];
  }
  for (std::size_t i = 0; i < samples.size; ++i)
    add_dispersion(lengths[i], dim, result[i]);
  return result;
}
} // namespace bmz
