#pragma once

#include <bmz/bubbles/local_space.h>

namespace bmz
{
/// Carries a function over to bubbles that were made for other coefficients.
///
/// Its coefficients keep their meaning, so its Q1 projection Πu and its mass stay. But the norm of
/// the rest, u − Πu, changes with the bubbles, and a flow that keeps turning would pump it up. So
/// the old rest is tested with the new bubbles through a mean C of the two rests' Gram matrices
/// that lies below their geometric mean. Like a true L2 projection, that never raises the norm.
///
/// @p gram holds the old Gram matrix if @p has_past, and receives the new one, which follows from
/// the cell's @p mass matrix. To the bubbles' block of that, @p fraction (C − new) is added.
void carry_over(const LocalSpace &space, bool has_past, double fraction, double *gram,
                double *mass);
} // namespace bmz
