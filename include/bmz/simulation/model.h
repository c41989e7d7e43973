#pragma once

#include <bmz/input/settings.h>
#include <bmz/problem/problem.h>
#include <bmz/readers/mesh_source.h>

namespace bmz
{
/// All input of a run, read and checked. Every rank holds the same.
struct Model
{
  Settings settings;
  CoarseMesh mesh;
  Problem problem;
};

/// Builds the mesh, from the @p source if there is one, and compiles the problem. Collective.
Model make_model(Settings settings, MPI_Comm comm, const MeshSource &source = {});
} // namespace bmz
