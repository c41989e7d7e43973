#pragma once

#include "solids.h"

namespace bmz::vtk
{
/// Makes a boundary part of each patch that OpenFOAM has written beside the file at @p path:
/// boundary/NAME.vtp, or NAME/NAME_TIME.vtk beside CASE_TIME.vtk. Throws InputError.
void add_patches(const std::string &path, const Footprint &footprint, const FaceCenters &centers,
                 Allowance &allowance, PlainMesh &mesh);

bool has_patches(const std::string &path);
} // namespace bmz::vtk
