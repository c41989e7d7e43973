#pragma once

#include <bmz/base/tensor.h>
#include <bmz/flow/basins.h>

#include <memory>

namespace bmz
{
/// Changes the flows through the sides by those of a head, so that each cell balances. The flows
/// go by FlowMesh::index(), and the rest by own cells. Collective.
class HeadSolver
{
public:
  HeadSolver() = default;
  virtual ~HeadSolver() = default;
  HeadSolver(const HeadSolver &) = delete;
  HeadSolver &operator=(const HeadSolver &) = delete;

  /// Begins with these @p flows, and adds those of the @p side_heads on the free sides if there are
  /// any. All other heads are 0.
  virtual void start(const Vector &side_heads, Vector &flows) = 0;

  /// Leaves about a fraction @p tolerance of what the cells' outflows differ from their @p sources,
  /// and adds the head that this takes to the @p heads.
  virtual void improve(const Vector &sources, double tolerance, Vector &flows, Vector &heads) = 0;
};

/// With one unknown in each cell, and the mesh's two-point conductances. The last argument is
/// SymmetricSolver's. The others must outlive the result.
std::unique_ptr<HeadSolver> two_point_solver(const FlowMesh &mesh, const Basins &basins,
                                             bool slender);

/// With one unknown on each side, and the matrices of CellGeometry::conductances() for the
/// @p conductivity in each own and ghost cell. All cells must be active.
std::unique_ptr<HeadSolver> mimetic_solver(const FlowMesh &mesh, const Basins &basins,
                                           const std::function<Tensor(int)> &conductivity);
} // namespace bmz
