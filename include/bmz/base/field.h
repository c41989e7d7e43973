#pragma once

#include <bmz/base/point.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace bmz
{
/// Where and when to evaluate a field.
struct Samples
{
  std::size_t size = 0;
  const Point *points = nullptr;
  /// For each point, the cell of the coarse mesh that holds it.
  const std::uint32_t *origins = nullptr;
  double time = 0;
  /// For each point, its cell in the rank's mesh, if that is known. A computed flow needs them.
  const int *cells = nullptr;
  /// For each point, its boundary face in a FaceMesh, counted from the first of those, or an
  /// Exchange behind them. Null for points inside cells.
  const int *sites = nullptr;
  /// For each point, its cell in the space of the method dg.
  const int *dg_cells = nullptr;
  /// For each point, the `n_arguments` numbers that a Formula is a function of.
  const double *arguments = nullptr;
  std::size_t n_arguments = 0;
};

struct Enclosure;

/// A scalar function of space and time, evaluated for many points at once.
struct Field
{
  /// Writes one value per sample. Throws InputError for a value that is not finite.
  std::function<void(const Samples &, double *)> evaluate;
  bool varies_in_space = false;
  bool varies_in_time = false;
  /// The value, if the field varies in neither.
  std::optional<double> constant;
  /// The parameter that defined the field, for messages.
  std::string place;
  /// If the field has a formula: what it may do between some corners. See base/enclosure.h.
  std::function<Enclosure(const Samples &)> enclose{};
  /// Whether the formula is all that varies in space. Then any box will do for enclose().
  bool is_formula = false;
  /// Appends all that the field takes from the time, such as the value of `t < 5` in `x*(t < 5)`.
  /// Without it, that is the time itself.
  std::function<void(double, std::vector<double> &)> add_phase{};
  /// If given, it is called when an expression names the field.
  std::function<void()> note_use{};
};

/// Fields that have the same phase at two times are the same at both.
using Phase = std::vector<double>;

inline void add_phase(const Field &field, const double time, Phase &phase)
{
  if (field.varies_in_time && field.add_phase)
    field.add_phase(time, phase);
  else if (field.varies_in_time)
    phase.push_back(time);
}

inline Phase phase_of(const std::vector<const Field *> &fields, const double time)
{
  Phase phase;
  for (const Field *field : fields)
    add_phase(*field, time, phase);
  return phase;
}

inline bool is_zero(const Field &field)
{
  return field.constant == 0.0;
}

/// A name that expressions can use: a table's column, a mesh's node data, a region.
struct Variable
{
  std::string name;
  Field field;
};

/// Appends a @p variable, in place of any that has its name.
inline void replace_variable(Variable variable, std::vector<Variable> &variables)
{
  variables.erase(std::remove_if(variables.begin(), variables.end(),
                                 [&](const Variable &old) { return old.name == variable.name; }),
                  variables.end());
  variables.push_back(std::move(variable));
}
} // namespace bmz
