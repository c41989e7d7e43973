#include <bmz/base/enclosure.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>
#include <bmz/problem/partition.h>

namespace bmz
{
namespace
{
/// K is constant in each cell of the coarse mesh, and the corners of a region lie in one.
template <typename Combine>
Field with_partition(const Field &field, const Field &partition, const Combine combine)
{
  if (is_zero(field) || partition.constant == 1.0)
    return field;
  if (field.constant && partition.constant)
    return constant_field(combine(*field.constant, *partition.constant), field.place);
  Field result = field;
  result.constant.reset();
  result.varies_in_space = field.varies_in_space || !partition.constant;
  result.is_formula = field.is_formula && partition.constant;
  result.evaluate = [=](const Samples &samples, double *values)
  {
    std::vector<double> factors(samples.size);
    partition.evaluate(samples, factors.data());
    field.evaluate(samples, values);
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = combine(values[i], factors[i]);
  };
  result.enclose = [=](const Samples &corners)
  {
    double factor = 1;
    partition.evaluate(slice(corners, 0, 1), &factor);
    Enclosure enclosure = enclose(field, corners);
    for (double *number : {&enclosure.low, &enclosure.high, &enclosure.bend, &enclosure.error})
      *number = combine(*number, factor);
    return enclosure;
  };
  return result;
}
} // namespace

Field compile_partition(const Settings &settings, const Scope &scope,
                        const ParameterCompiler &by_region)
{
  const Entry &entry = settings.equation.partition;
  const auto compile = [&](const Entry &piece)
  {
    const Field field = compile_expression(piece, scope);
    if (!(field.constant.value_or(0) > 0))
      refuse(piece, "expected a positive constant for each region, as in 'membrane: 4; all: 1', "
                    "but found " +
                        in_quotes(piece.text) + ".");
    return std::vector{field};
  };
  Field partition = by_region(entry, compile)[0];
  const auto is_fixed = [](const double bound) { return bound != 0 && std::isfinite(bound); };
  if (partition.constant != 1.0 &&
      (is_fixed(settings.method.low) || is_fixed(settings.method.high)))
    refuse(entry, "this cannot be combined with Method/Bounds other than 0 and inf. With auto, u/K "
                  "keeps the range of its maximum principle.");
  return partition;
}

Field times_partition(const Field &field, const Field &partition)
{
  return with_partition(field, partition, std::multiplies<>());
}

Field over_partition(const Field &field, const Field &partition)
{
  return with_partition(field, partition, std::divides<>());
}

// The dispersion grows with the velocity, so the dispersivities stay.
Problem for_potential(Problem problem)
{
  // The conservative form lets nothing through a side by itself only if it samples the velocity
  // there, which it does not for a uniform one.
  for (Field &component : problem.coefficients.velocity)
    if (problem.conservative && !problem.resistances.empty() && !is_zero(component))
      component.varies_in_space = true;
  if (!problem.has_partition())
    return problem;
  const auto multiply = [&](Field &field) { field = times_partition(field, problem.partition); };
  const auto divide = [&](Field &field) { field = over_partition(field, problem.partition); };
  CoefficientFields &coefficients = problem.coefficients;
  for (Field *field : {&coefficients.capacity, &coefficients.diffusion, &coefficients.reaction})
    multiply(*field);
  for (std::vector<Field> *components : {&coefficients.tensor, &coefficients.velocity})
    for (Field &component : *components)
      multiply(component);
  divide(problem.initial_value);
  if (problem.exact_solution)
    divide(*problem.exact_solution);
  for (PointSource &point : problem.points)
  {
    if (point.is_well)
      multiply(point.rate);
    if (point.value)
      divide(*point.value);
  }
  problem.boundary.divide_by(problem.partition);
  return problem;
}
} // namespace bmz
