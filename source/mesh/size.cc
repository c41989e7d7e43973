#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/box.h>
#include <bmz/mesh/memory.h>
#include <bmz/mesh/mesh_limits.h>
#include <bmz/mesh/size.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr double largest_index = std::numeric_limits<int>::max();

/// What each rank holds for every cell of a mesh that p4est cannot take.
constexpr double bytes_per_shared_cell = 250;

/// What a piece of a cell takes while a field file is written.
constexpr double bytes_per_piece = 150;

/// What one cell of the finest level takes. The arrays are for 0, 1 and 2 bubbles per edge.
struct Cost
{
  std::array<double, 3> unknowns;
  std::array<double, 3> entries;
  /// In a whole run.
  std::array<double, 3> bytes;
  /// On each rank, which holds all coarse cells.
  double bytes_if_coarse;
};
constexpr ByShape<Cost> costs = {{{{{0.5, 2, 3.5}, {3.5, 23, 57.5}, {500, 2e3, 2e3}, 600},
                                   {{1, 3, 5}, {9, 47, 113}, {500, 2e3, 2e3}, 600},
                                   {{1, 7, 7}, {27, 459, 459}, {3e3, 12e3, 12e3}, 2e3},
                                   {{1, 1, 1}, {3, 3, 3}, {500, 500, 500}, 400},
                                   {{0.2, 2.2, 2.2}, {2.6, 37, 37}, {800, 3e3, 3e3}, 800}}}};

/// The bytes that one rank can take, the least over all ranks.
double memory_per_rank(MPI_Comm comm)
{
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int neighbors = n_ranks(machine);
  MPI_Comm_free(&machine);
  return minimum(std::min(address_space_left(), machine_memory() / neighbors), comm);
}

/// The cells of the finest level in each coarse one.
double n_children(const unsigned refinements, const Settings &settings)
{
  return std::exp2(settings.dim * (refinements + (settings.mesh.levels - 1.0)));
}

/// @p coarse_cells counts the cells of each Shape. Doubles, because they cannot overflow unseen.
void check(const ByShape<double> &coarse_cells, const unsigned refinements,
           const Settings &settings, MPI_Comm comm)
{
  const int bubbles = settings.method.n_patch_bubbles();
  const double children = n_children(refinements, settings);
  double n_coarse = 0;
  double unknowns = 0;
  double entries = 0;
  double bytes = 0;
  double coarse_bytes = 0;
  for (const Shape shape : all_shapes)
  {
    n_coarse += coarse_cells[shape];
    unknowns += coarse_cells[shape] * costs[shape].unknowns[bubbles];
    entries += coarse_cells[shape] * costs[shape].entries[bubbles];
    bytes += coarse_cells[shape] * costs[shape].bytes[bubbles];
    coarse_bytes += coarse_cells[shape] * costs[shape].bytes_if_coarse;
  }
  const double cells = n_coarse * children;
  const double ranks = n_ranks(comm);
  const auto refuse = [&](const std::string &reason)
  {
    throw InputError(fmt::format("the mesh is too large: its finest level has {:.3g} cells, {} "
                                 "Lower Mesh/Cells, Mesh/Refinements or Mesh/Levels.",
                                 cells, reason));
  };

  if (std::max(n_coarse, unknowns) * children > largest_index)
    refuse("too many for 32-bit indices on any number of ranks.");
  if (entries * children / ranks > largest_index)
    refuse(fmt::format("whose {:.3g} matrix entries need {} ranks to fit in 32-bit indices.",
                       entries * children, std::ceil(entries * children / largest_index)));

  const bool shared = coarse_cells[Shape::triangle] + coarse_cells[Shape::tetrahedron] +
                          coarse_cells[Shape::interval] >
                      0;
  const double run = bytes * children / ranks;
  const double setup = coarse_bytes + (shared ? cells * bytes_per_shared_cell : 0);
  const double needed = std::max(run, setup);
  if (const double available = memory_per_rank(comm); needed > available)
    refuse(fmt::format("which need about {:.3g} GB of memory per rank, and there are {:.3g} GB.",
                       needed / 1e9, available / 1e9));
}
} // namespace

void check_size(const CoarseMesh &mesh, const Settings &settings, MPI_Comm comm)
{
  ByShape<double> cells{};
  for (const CoarseCell &cell : mesh.cells)
    ++cells[cell.shape];
  check(cells, mesh.refinements, settings, comm);
}

void check_box_size(const Settings &settings, MPI_Comm comm)
{
  const BoxCounts box = box_counts(settings.dim, settings.mesh);
  const double n = double(box.cells[0]) * box.cells[1] * box.cells[2] *
                   (settings.mesh.domain == MeshSettings::Domain::l_shape ? 0.75 : 1);
  ByShape<double> cells{};
  if (settings.mesh.simplices)
    cells[settings.dim == 2 ? Shape::triangle : Shape::tetrahedron] =
        std::tgamma(settings.dim + 1) * n;
  else
    cells[box_shape(settings.dim)] = n;
  check(cells, box.refinements, settings, comm);
}

double finest_cells(const CoarseMesh &mesh, const Settings &settings)
{
  return static_cast<double>(mesh.cells.size()) * n_children(mesh.refinements, settings);
}

void check_subdivisions(const double cells, const Settings &settings, MPI_Comm comm)
{
  const unsigned n = settings.output.subdivisions;
  if (n == 1 || !settings.output.fields)
    return;
  const double own_cells = std::ceil(cells / n_ranks(comm));
  const double pieces = own_cells * std::pow(n, settings.dim);
  const double memory = memory_per_rank(comm);
  const double most = std::min<double>(limits::field_pieces, memory / bytes_per_piece);
  if (pieces <= most)
    return;
  throw InputError(fmt::format(
      "Output/Subdivisions: {} cuts the mesh's {:.0f} cells into {:.3g} pieces per rank, more than "
      "{}. Take {:.0f} or fewer, or sample the solution with Output/Lines.",
      n, cells, pieces,
      pieces > limits::field_pieces ? fmt::format("the limit of {}", limits::field_pieces)
                                    : fmt::format("fit in {:.3g} GB of memory", memory / 1e9),
      std::max(1.0, std::floor(std::pow(most / own_cells, 1.0 / settings.dim)))));
}
} // namespace bmz
