#pragma once

#include <bmz/base/notify.h>
#include <bmz/outcome/outcome.h>
#include <bmz/stepping/integrator.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Warns if the balance does not close, and names the place. The mass that the run has @p made, or
/// makes if it is steady, is measured by the mass that is there or has passed. It may be 1 % of
/// that for a given velocity whose divergence the quadrature can miss, and else no more than the
/// solver leaves. The @p face_fluxes are the own faces' diffusive ones. Collective.
void check_made_mass(const DiscreteProblem &discrete, const Trajectory &now,
                     const Measures &measures, double made, const std::vector<double> &face_fluxes,
                     const Notify &notify);
} // namespace bmz
