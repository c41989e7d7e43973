#pragma once

namespace bmz::python
{
/// Starts MPI unless it is running, and what deal.II needs on top of it. Returns whether it has
/// started MPI. Throws RunError if that has ended.
bool start_mpi();

void stop_mpi();
} // namespace bmz::python
