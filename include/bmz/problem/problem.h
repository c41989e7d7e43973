#pragma once

#include <bmz/equation/coefficients.h>
#include <bmz/problem/boundary.h>

#include <optional>
#include <vector>

namespace bmz
{
/// The data of u_t − div(ε∇u) + a·∇u + cu = f.
struct Problem
{
  CoefficientFields coefficients;
  Field source;
  Field initial_value;
  std::optional<Field> exact_solution;
  Boundary boundary;
};

/// Reads the tables and compiles every expression. Throws InputError, which tells the mesh's
/// @p other_groups from misspelt parts.
Problem make_problem(const Settings &settings, const std::vector<PartName> &mesh_parts,
                     const std::vector<Variable> &mesh_variables,
                     const std::vector<std::string> &other_groups = {});
} // namespace bmz
