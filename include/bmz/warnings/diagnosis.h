#pragma once

#include <bmz/base/notify.h>
#include <bmz/system/discrete_problem.h>

#include <mpi.h>

namespace bmz
{
// The checks of a problem are collective. A result says whether the check has warned.

/// Warns if c − ½ div a is clearly negative at @p time.
bool check_coercivity(const DiscreteProblem &discrete, double time, MPI_Comm comm,
                      const Notify &notify);

/// Warns if a strong flow enters where no condition gives the value that it carries.
bool check_inflow(const DiscreteProblem &discrete, double time, MPI_Comm comm,
                  const Notify &notify);

/// Warns if an entry names a part on the axis, where no condition has any effect.
void check_axis(const DiscreteProblem &discrete, const Notify &notify);

/// Warns if the data of a steady problem depend on the time.
void check_steadiness(const Problem &problem, const Notify &notify);
} // namespace bmz
