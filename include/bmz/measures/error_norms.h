#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/measures/snapshot.h>
#include <bmz/outcome/outcome.h>
#include <bmz/system/point_values.h>

namespace bmz
{
/// The error of the whole solution, bubbles included, sampled at Gauss points inside the cells.
class ErrorIntegrator
{
public:
  /// The gradient norms leave out @p margin layers of cells along the boundary. With @p repeated
  /// the bubbles' values are kept for later calls. Collective.
  ErrorIntegrator(const DiscreteProblem &discrete, const Partition &partition, Tabulator &tabulator,
                  unsigned margin, bool repeated);

  ErrorNorms integrate(const Snapshot &solution);

  bool margin_covers_all() const;

private:
  void add_cell(int cell, const std::vector<Jet> &table, const Snapshot &solution,
                std::array<double, 4> &sums) const;
  void add_sliver(int cell, const Snapshot &solution, std::array<double, 4> &sums) const;

  const DiscreteProblem &discrete;
  MPI_Comm comm;
  Tabulator &tabulator;
  std::vector<bool> in_margin, is_sliver;
  ByShape<std::vector<Point>> points, tabulated;
  ByShape<std::vector<double>> weights;
  bool keep_tables;
  std::vector<std::vector<Jet>> tables;
};
} // namespace bmz
