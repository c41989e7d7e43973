#pragma once

#include <algorithm>
#include <bmz/problem/kinetics.h>
#include <bmz/problem/problem.h>

namespace bmz
{
/// The equations of all species. Each has a linear problem, and the kinetics hold the rest.
struct Physics
{
  std::vector<Problem> problems;
  /// Linear ones that need the same wall layers: a wall that reacts has a given value, and the
  /// Reaction is the greatest rate at which the species is consumed. Empty for a plain single
  /// field.
  std::vector<Problem> for_wall_layers;
  Kinetics kinetics;

  /// The first species that is mobile, if any is.
  std::size_t carrier() const
  {
    return (std::find_if(problems.begin(), problems.end(), std::mem_fn(&Problem::is_mobile)) -
            problems.begin()) %
           problems.size();
  }
};

/// Takes the arguments of make_problem(). Without Species there is one field, which expressions may
/// call u unless that means something else. Throws InputError.
Physics make_physics(const Settings &settings, const std::vector<PartName> &mesh_parts,
                     const std::vector<Variable> &mesh_variables,
                     const std::vector<std::string> &other_groups, const Notify &notify);

/// Throws InputError unless all species that move have the same wells. It evaluates their flows.
void check_wells(const Physics &physics, const Settings &settings);
} // namespace bmz
