#pragma once

#include <mpi.h>

#include <cstdint>
#include <vector>

namespace bmz
{
/// The records with the @p wanted ids, wherever they are. Each rank gives its own @p records, of
/// @p size numbers each, and their @p ids. Those of all ranks lie close together, from 0 on.
/// No rank holds more than its share. Collective.
std::vector<double> look_up(const std::vector<std::uint32_t> &wanted,
                            const std::vector<std::uint32_t> &ids,
                            const std::vector<double> &records, std::size_t size, MPI_Comm comm);
} // namespace bmz
