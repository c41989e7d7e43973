#pragma once

#include <bmz/equation/coefficients.h>
#include <bmz/problem/boundary.h>
#include <bmz/problem/time_event.h>

#include <optional>
#include <vector>

namespace bmz
{
/// The data of m u_t − div(D∇u) + a·∇u + cu = f.
struct Problem
{
  CoefficientFields coefficients;
  Field source;
  Field initial_value;
  std::optional<Field> exact_solution;
  Boundary boundary;
  /// Those of the coefficients, the source and the boundary data, after t = 0 and up to the end
  /// time. Their times rise strictly, but two may differ by round-off only.
  std::vector<TimeEvent> events;
};

/// Reads the tables and compiles every expression. Throws InputError, which tells the mesh's
/// @p other_groups from misspelt parts.
Problem make_problem(const Settings &settings, const std::vector<PartName> &mesh_parts,
                     const std::vector<Variable> &mesh_variables,
                     const std::vector<std::string> &other_groups = {});
} // namespace bmz
