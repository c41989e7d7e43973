#pragma once

#include <bmz/base/notify.h>
#include <bmz/outcome/outcome.h>
#include <bmz/space/discretization.h>
#include <bmz/stepping/integrator.h>

namespace bmz
{
/// Warns if what a given velocity has @p made, or makes in a steady run, is over 1 % of the mass
/// that is there or has passed. The @p face_fluxes are the own faces' diffusive ones. Collective.
void check_made_mass(const Discretization &discretization, const Trajectory &now,
                     const Measures &measures, double made, const std::vector<double> &face_fluxes,
                     const Notify &notify);
} // namespace bmz
