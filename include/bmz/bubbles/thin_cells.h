#pragma once

#include <bmz/bubbles/reference_coefficients.h>

namespace bmz
{
/// A cell is slender if its longest edge is more than this many times its shortest. All other cells
/// have the paper's bubbles.
constexpr double slender_aspect = 4.5;

bool is_slender(const Element &element, const ReferenceCoefficients &k);

/// One bit for each of the cell's `directions` that is short, and along which diffusion outweighs
/// the flow and the reaction. The paper's patch bubble goes flat in such a cell, since the patch's
/// outline is so near. Its patches are periodic in these directions instead.
unsigned thin_directions(const Element &element, const ReferenceCoefficients &k);

/// Adds diffusion along the long edges of a slender cell, until its rate along each is @p least.
/// What is added lies along the edges, so the diffusion across the cell stays true.
ReferenceCoefficients with_diffusion_along(const Element &element, ReferenceCoefficients k,
                                           double least);
} // namespace bmz
