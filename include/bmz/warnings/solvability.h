#pragma once

#include <bmz/linear/singular_system.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
// Whether a steady problem has one solution. All functions are collective.

/// Throws InputError if nothing fixes the solution's constant on some piece of the mesh.
void check_pieces(const DiscreteProblem &discrete);

/// Throws RunError if a source lies on a streamline that no boundary feeds, with neither diffusion
/// nor reaction along it.
void check_streamlines(const DiscreteProblem &discrete);

/// Throws the @p failure as a RunError that also names the place, if its mode shows one.
[[noreturn]] void throw_with_place(const DiscreteProblem &discrete, const SingularSystem &failure);
} // namespace bmz
