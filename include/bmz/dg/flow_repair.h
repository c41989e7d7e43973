#pragma once

#include <bmz/dg/case_geometry.h>
#include <bmz/mesh/stored_flow.h>

#include <mpi.h>

namespace bmz
{
/// Throws InputError, which names a cell, @p when that is, and the likely cause, if a stored
/// @p record is further from balance than a flow solver's tolerance explains.
void check_balance(const FaceMesh &mesh, const FlowRecord &record, bool has_packages,
                   const std::string &when);

/// Makes every cell of a @p record balance, by the least change: each flow changes by its weight
/// times the difference of a potential. Exchanges and storage weigh by their size, and faces by
/// their entry of @p weights, which is 0 for one that must stay. The first rank has the
/// arguments, and all share the solve. Collective.
void repair_flow(const FaceMesh &mesh, const std::vector<double> &weights, FlowRecord &record,
                 MPI_Comm comm);

/// The weights that mend the round-off of a stored @p record. It first closes the parts through
/// which nothing but round-off passes.
std::vector<double> round_off_weights(const FaceMesh &mesh, FlowRecord &record);
} // namespace bmz
