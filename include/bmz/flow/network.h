#pragma once

#include <bmz/flow/cell_exchange.h>
#include <bmz/linear/symmetric_solver.h>

namespace bmz
{
/// Nodes in cells, joined by conductances. Node k of a cell has the index `cell * width + k`.
/// Collective.
class Network
{
public:
  /// Carries conductance × (own head − sign × the other's head) out of a node.
  struct Link
  {
    static constexpr std::ptrdiff_t ground = -1;
    std::ptrdiff_t other = ground;
    double conductance = 0;
    double sign = 1;
  };
  /// Appends the links of an own node. Both ends must list a link alike.
  using Links = std::function<void(std::size_t node, std::vector<Link> &)>;

  /// The own @p nodes have a head to find, and all others the head 0. The last argument is
  /// SymmetricSolver's.
  Network(const LocalMesh &mesh, const CellExchange &exchange, int width,
          std::vector<std::size_t> nodes, Links links, bool slender);
  Network(const Network &) = delete;
  Network &operator=(const Network &) = delete;

  /// The heads of all nodes in own and ghost cells, if the links are to carry the @p outflows out
  /// of the listed nodes, up to a fraction @p tolerance of them.
  Vector heads(Vector outflows, double tolerance);

private:
  void fill(int k, backend::Rows::Row &row);

  const CellExchange &exchange;
  int width;
  std::vector<std::size_t> nodes;
  Links links;
  std::vector<Link> present;
  /// Each node's row in the matrix, or -1.
  Vector rows;
  std::optional<SymmetricSolver> solver;
};
} // namespace bmz
