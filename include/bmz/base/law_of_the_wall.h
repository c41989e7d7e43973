#pragma once

/// Spalding's law of the wall, y = u + (exp(κu) − 1 − κu − (κu)²/2 − (κu)³/6) / E, with OpenFOAM's
/// κ = 0.41 and E = 9.8. The height y is in viscous lengths ν/u_τ, and the speed u in units of u_τ.
namespace bmz::spalding
{
double speed(double height);
/// ∫ u dy from the wall on.
double flow(double height);
/// ν_t/ν = dy/du − 1, which keeps the stress constant. It falls like y³ at the wall.
double eddy_viscosity(double height);
} // namespace bmz::spalding
