#pragma once

#include <bmz/base/notify.h>
#include <bmz/bubbles/zoom.h>

#include <mpi.h>

#include <string>

namespace bmz
{
/// Fills the zoom's cache from a file of saved bubbles, if that is whole and fits. Collective.
void load_bubbles(const std::string &path, Zoom &zoom, MPI_Comm comm, const Notify &notify);

/// Saves all ranks' caches, unless the zoom found all that it needed. The file is replaced in one
/// step, so a kill or another run never sees half of it. Collective.
void save_bubbles(const std::string &path, const Zoom &zoom, MPI_Comm comm, const Notify &notify);
} // namespace bmz
