#pragma once

#include <bmz/outcome/state.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
// One value for each own boundary face, in a list that no partition enters. Both are collective.

void save_face_values(const Discretization &discretization, const std::vector<double> &values,
                      const std::string &name, NamedNumbers &numbers);

/// Gives NaN if the @p numbers have no such list.
std::vector<double> restore_face_values(const Discretization &discretization,
                                        const std::string &name, const NamedNumbers &numbers);
} // namespace bmz
