#include "medium.h"

#include <bmz/equation/conductivity.h>
#include <bmz/error.h>
#include <bmz/input/lists.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
enum class Sign
{
  positive,
  not_negative
};

/// A field that throws InputError where the @p quantity lacks its @p sign.
Field compile_signed(const Entry &expression, const Scope &scope, const char *quantity,
                     const Sign sign)
{
  const auto is_wrong = [sign](const double x) { return sign == Sign::positive ? x <= 0 : x < 0; };
  const std::string demand =
      fmt::format("the {} must {}, but it is", quantity,
                  sign == Sign::positive ? "be positive" : "not be negative");
  Field field = compile_expression(expression, scope);
  if (field.constant && is_wrong(*field.constant))
    refuse(expression, fmt::format("{} {}.", demand, *field.constant));
  if (field.constant)
    return field;
  field.evaluate = [=, unchecked = field, dim = scope.dim](const Samples &samples, double *values)
  {
    unchecked.evaluate(samples, values);
    for (std::size_t i = 0; i < samples.size; ++i)
      if (is_wrong(values[i]))
        throw InputError(fmt::format("{}: {} {} at {}.", unchecked.place, demand, values[i],
                                     describe_sample(samples, i, dim, unchecked.varies_in_time)));
  };
  return field;
}

Field compile_capacity(const Entry &expression, const Scope &scope)
{
  Field field = compile_signed(expression, scope, "capacity", Sign::positive);
  if (field.varies_in_time)
    refuse(expression, "the capacity cannot depend on the time.");
  return field;
}

/// The entries of a Tensor, from its diagonal or from its upper triangle.
std::vector<Field> compile_tensor(const Entry &list, const Scope &scope)
{
  const int dim = scope.dim;
  const auto diagonal = try_components(list, dim);
  const auto given = diagonal ? diagonal : try_components(list, dim * (dim + 1) / 2);
  if (!given)
    refuse(list, fmt::format("expected one value{}, but found '{}'.",
                             dim == 1   ? " in 1D"
                             : dim == 2 ? ", a diagonal 'xx; yy' or a tensor 'xx; xy; yy'"
                                        : ", a diagonal 'xx; yy; zz' or a tensor "
                                          "'xx; xy; xz; yy; yz; zz'",
                             list.text));
  std::vector<Field> entries(Tensor::n_entries, constant_field(0, list.place));
  auto next = given->begin();
  for (int i = 0; i < dim; ++i)
  {
    entries[Tensor::index(i, i)] = compile_signed(
        *next++, scope, "diagonal of a positive semidefinite tensor", Sign::not_negative);
    for (int j = i + 1; j < dim && !diagonal; ++j)
      entries[Tensor::index(i, j)] = compile_expression(*next++, scope);
  }
  if (std::all_of(entries.begin(), entries.end(), [](const Field &f) { return f.constant; }))
  {
    Tensor tensor;
    for (int k = 0; k < Tensor::n_entries; ++k)
      tensor.entries[k] = entries[k].constant.value_or(0);
    check_tensor(tensor, dim, list.place, [] { return ""; });
  }
  return entries;
}

/// One region may have a scalar and another a tensor, so each gives both, and one of them is zero.
Conductivity compile_scalar_or_tensor(const Entry &entry, const Scope &scope,
                                      const ParameterCompiler &compile, const char *quantity)
{
  bool any_tensor = false;
  const auto both = [&](const Entry &piece)
  {
    const Field zero = constant_field(0, piece.place);
    const bool is_tensor = split_list(piece, ";").size() > 1;
    any_tensor = any_tensor || is_tensor;
    std::vector<Field> parts =
        is_tensor ? compile_tensor(piece, scope) : std::vector(Tensor::n_entries, zero);
    parts.push_back(is_tensor ? zero : compile_signed(piece, scope, quantity, Sign::not_negative));
    return parts;
  };
  const std::vector<Field> parts = compile(entry, both);
  return {parts.back(), {parts.begin(), any_tensor ? parts.end() - 1 : parts.begin()}};
}

/// Always three. The last one that is given stands for those that are not.
std::vector<Field> compile_dispersivities(const Entry &list, const Scope &scope)
{
  std::optional<std::vector<Entry>> given = try_components(list, scope.dim == 3 ? 3 : 2);
  if (!given && scope.dim == 3)
    given = try_components(list, 2);
  if (!given && scope.dim == 1 && split_list(list, ";").size() == 1)
    given = {list};
  if (!given)
    refuse(list, fmt::format("expected 'along; across'{}, but found '{}'.",
                             scope.dim == 3 ? " or 'along; across; vertical'" : "", list.text));
  std::vector<Field> fields;
  for (const Entry &component : *given)
    fields.push_back(compile_signed(component, scope, "dispersivity", Sign::not_negative));
  fields.resize(3, Field(fields.back()));
  return fields;
}
} // namespace

void compile_medium(const EquationSettings &settings, const Scope &scope,
                    const ParameterCompiler &compile, CoefficientFields &fields)
{
  fields.capacity = compile(settings.capacity, [&](const Entry &piece)
                            { return std::vector{compile_capacity(piece, scope)}; })[0];
  const auto [scalar, tensor] =
      compile_scalar_or_tensor(settings.diffusion, scope, compile, "diffusion");
  fields.diffusion = scalar;
  fields.tensor = tensor;
  if (!settings.dispersivity.text.empty())
    fields.dispersivities = compile(settings.dispersivity, [&](const Entry &piece)
                                    { return compile_dispersivities(piece, scope); });
}

Conductivity compile_conductivity(const Entry &entry, const Scope &scope,
                                  const ParameterCompiler &compile)
{
  return compile_scalar_or_tensor(entry, scope, compile, "conductivity");
}

void check_tensor(const Tensor &tensor, const int dim, const std::string &place,
                  const std::function<std::string()> &where)
{
  if (!is_semidefinite(tensor, dim))
    throw InputError(fmt::format("{}: the tensor must be positive semidefinite, but it has the "
                                 "eigenvalue {:.6g}{}.",
                                 place, eigenvalues(tensor, dim).low, where()));
}

/// Burnett and Frind's tensor, αV |a| I + (αL − αV) a aᵀ/|a| + (αT − αV) b bᵀ/|a|, where b is the
/// horizontal part of a, turned by a right angle. In 1D only αL |a| is left.
void add_dispersion(const Point &dispersivities, const int dim, Coefficients &k)
{
  const double speed = length(k.velocity);
  if (speed == 0)
    return;
  const auto [along, across, vertical] = dispersivities;
  const double isotropic = dispersivities[dim - 1];
  const Point direction = scaled(k.velocity, 1 / speed);
  k.diffusion += isotropic * speed;
  k.anisotropy.add_square((along - isotropic) * speed, direction);
  if (dim == 3)
    k.anisotropy.add_square((across - vertical) * speed, {-direction[1], direction[0], 0});
}
} // namespace bmz
