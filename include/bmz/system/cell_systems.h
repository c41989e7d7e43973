#pragma once

#include <bmz/equation/form.h>
#include <bmz/system/assembly.h>
#include <bmz/system/cell_bubbles.h>
#include <bmz/system/class_table.h>
#include <bmz/system/fan_rows.h>
#include <bmz/system/point_terms.h>

#include <map>
#include <optional>

namespace bmz
{
/// The own cells' equations (σ M + A) u = M h + F, with their interior unknowns condensed. A steady
/// problem has σ = 0, and every time scheme has this form for some history h.
/// No function here communicates.
class CellSystems
{
public:
  CellSystems(const DiscreteProblem &discrete, bool steady, bool is_kept = false);

  void forget_data()
  {
    sources.clear();
    points.forget_rates();
  }

  /// They must have been moved to the time of a matrix or a load.
  PointTerms points;
  /// Of the last matrix and load.
  FanRows fan_rows;

  /// What a stage's matrices are made for.
  struct Request
  {
    double time = 0, sigma = 0;
    /// The fraction of the change from the last bubbles that carry_over() takes.
    double fraction = 1;
    /// Whether some history will have been made with the new bubbles.
    bool with_own_history = true;
    /// Whether the next bubbles carry over from these, or still from the last.
    bool lasting = true;
  };

  /// Keeps the matrices as they are before σ and α enter. That doubles their memory, and spares
  /// compute() its zoom while the coefficients stay the same.
  void keep_uncondensed() { uncondensed.stride = with_mass ? work.size() : 0; }

  /// Adds up the condensed matrices in the @p matrix.
  void compute(Zoom &zoom, const Request &request, SparseMatrix &matrix);

  /// Whether a history that was made with the last bubbles needs to be told from the rest.
  bool carries_over() const { return grams.stride > 0; }

  bool serves_once() const { return single_use; }

  /// How many calls of compute() have made the matrices anew, with their bubbles.
  int n_zooms() const { return zooms; }

  /// In how many own cells diffusion led in the last call.
  int n_diffusive_cells() const;

  /// The own cells' condensed load at @p time, and behind it the interior unknowns for zero
  /// skeleton ones. Returns the integral of the sources. The history comes in two parts, of the
  /// present bubbles and of the last. Either may be empty.
  double assemble_load(double time, const Vector &history, const Vector &old_history, Vector &load);

  /// Computes the interior unknowns of @p u from its skeleton ones.
  void recover(const Vector &load, Vector &u) const;

  /// The integrals of m u and of c u over the own cells.
  std::array<double, 2> integrate(const Vector &u) const;

  /// The same for each group of the regions.
  std::array<std::vector<double>, 2> integrate_by_group(const Vector &u) const;
  /// The integral of the last load's sources over each such group.
  const std::vector<double> &sources_by_group() const { return group_sources; }

  /// For a source of 1 at one @p point of an own cell's rule: the condensed load, and behind it the
  /// interior unknowns for zero skeleton ones. It is there if f is not zero, and for bounds with a
  /// c or a point source.
  const double *point_load(const int cell, const std::size_t point) const
  {
    return from_source[discrete.classes.of_cells[cell]] + point * (discrete.space(cell).size + 1);
  }
  /// The same for the history that is each of an own cell's functions in turn. It is there in time
  /// stepping, and for a coupled species.
  const double *history_loads(const int cell) const
  {
    return from_history[discrete.classes.of_cells[cell]];
  }
  /// By columns, the map from an own cell's skeleton unknowns to its interior ones.
  const double *interior_from_skeleton(const int cell) const
  {
    return recovery[discrete.classes.of_cells[cell]];
  }

  /// The integrals on an own face.
  const SideIntegrals &side(const LabeledFace &face) const
  {
    return sides.at({discrete.classes.of_cells[face.cell], face.side});
  }

private:
  std::size_t place_of(const std::size_t class_number) const
  {
    return single_use ? 0 : class_number;
  }
  CellMatrices matrices_in(double *storage, std::size_t class_number) const;
  void compute_anew(Zoom &zoom, const Request &request);
  void compute_from_kept(const Request &request);
  void finish(std::size_t class_number, CellSamples samples, const Level *level,
              const Request &request, const CellMatrices &cell);
  void add_faces(int class_number, const CellMap &map, const Level *level, double time,
                 double *form);
  void store(std::size_t class_number, const LocalSpace &space, const CellMatrices &cell);
  void use_up(int cell, double time);
  void add_weights(int cell, std::array<Vector, 2> &sums) const;
  void add_boundary_load(double time, Vector &load);
  void add_point_loads(Vector &load);
  const double *sample_source(const CellRange &cells, double time);

  const DiscreteProblem &discrete;
  bool with_mass;
  /// Whether each cell's from_source and integrals serve only once, as in a steady problem without
  /// bounds whose cells all differ. They are then used at once, and all cells share their room.
  bool single_use;
  /// What that leaves: the source's condensed load and its integral.
  Vector source_load;
  double source_total = 0;
  std::vector<double> group_sources;
  /// The source's samples that are still to be used.
  const double *next_samples = nullptr;
  std::vector<bool> diffusive; ///< By class.
  /// The condensed matrix, by rows, and by columns the map from the skeleton unknowns to the inner.
  ClassTable condensed, recovery;
  /// Takes the place of the first of those, if all cells differ.
  std::optional<RunningSum> running_sum;
  /// By columns, the maps from the source and the history to the condensed load and to the interior
  /// unknowns' own part. The former has one more row, for the source's integral.
  ClassTable from_source, from_history, from_old_history;
  ClassTable integrals;
  /// In time stepping and single use, the same by unknowns: ∫ m v and ∫ c v, or nothing if those
  /// are all zero.
  mutable std::optional<std::array<Vector, 2>> weights;
  /// What keep_uncondensed() keeps, and the phase of its coefficients.
  ClassTable uncondensed;
  std::optional<Phase> last_phase;
  int zooms = 0;
  /// What carry_over() keeps of the last bubbles, if they change.
  ClassTable grams;
  /// Room for the work on one cell.
  std::vector<double> work, spare_gram;
  std::map<std::pair<int, int>, SideIntegrals> sides;
  /// The source on each chunk of cells. Time stepping keeps them all if it can.
  std::map<int, std::vector<double>> sources;
};
} // namespace bmz
