#pragma once

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>

namespace bmz
{
/// Replaces the file at @p path by the parts of all ranks in turn, and then their CRC-32. Each rank
/// writes its own part, of @p size bytes, whose blocks come from @p next.
///
/// The file takes its name only when all parts are on the disk. Collective; throws RunError.
void write_joint_file(const std::filesystem::path &path, std::uint64_t size,
                      const std::function<std::string()> &next, MPI_Comm comm);
} // namespace bmz
