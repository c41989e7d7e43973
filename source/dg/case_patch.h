#pragma once

#include "whole_case.h"

namespace bmz
{
/// This rank's cells of a @p whole case, with the flows of its first record. Collective.
DgPatch scatter_patches(const WholeCase &whole, MPI_Comm comm);
} // namespace bmz
