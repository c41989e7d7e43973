#include <bmz/flow/network.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
Network::Network(const LocalMesh &mesh, const CellExchange &exchange, const int width,
                 std::vector<std::size_t> own_nodes, Links links, const bool slender)
    : exchange(exchange), width(width), nodes(std::move(own_nodes)), links(std::move(links)),
      rows(std::size_t(mesh.n_cells()) * width, -1.0)
{
  std::vector<int> indices(nodes.size());
  std::iota(indices.begin(), indices.end(),
            Partition::first_index(static_cast<int>(nodes.size()), exchange.comm()));
  for (std::size_t k = 0; k < nodes.size(); ++k)
    rows[nodes[k]] = indices[k];
  exchange.update_ghosts(rows, width);
  solver.emplace(backend::Rows{exchange.comm(), std::move(indices),
                               [this](const int k, backend::Rows::Row &row) { fill(k, row); }},
                 mesh.dim, slender);
}

void Network::fill(const int k, backend::Rows::Row &row)
{
  present.clear();
  links(nodes[k], present);
  row.columns.push_back(static_cast<int>(rows[nodes[k]]));
  row.values.push_back(0);
  for (const auto &[other, conductance, sign] : present)
  {
    row.values[0] += conductance;
    if (other == Link::ground || rows[other] < 0)
      continue;
    // Two nodes may have several links.
    const auto column = static_cast<int>(rows[other]);
    const std::size_t place =
        std::find(row.columns.begin(), row.columns.end(), column) - row.columns.begin();
    if (place == row.columns.size())
    {
      row.columns.push_back(column);
      row.values.push_back(0);
    }
    row.values[place] -= sign * conductance;
  }
}

Vector Network::heads(Vector outflows, const double tolerance)
{
  solver->solve(outflows.data(), tolerance);
  Vector result(rows.size(), 0.0);
  for (std::size_t k = 0; k < nodes.size(); ++k)
    result[nodes[k]] = outflows[k];
  exchange.update_ghosts(result, width);
  return result;
}
} // namespace bmz
