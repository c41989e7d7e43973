#pragma once

#include <bmz/dg/layered_mesh.h>

namespace bmz
{
/// A rank's part of a whole mesh, or of its @p layered form unless that is null. It is ordered by
/// the flow of a @p record.
DgPatch make_case_patch(const CaseGeometry &geometry, const LayeredMesh *layered,
                        const FlowRecord &record, MPI_Comm comm);
} // namespace bmz
