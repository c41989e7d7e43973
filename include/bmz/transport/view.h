#pragma once

#include <bmz/base/range.h>
#include <bmz/outcome/outcome.h>
#include <bmz/outcome/wall.h>
#include <bmz/stepping/integrator.h>
#include <bmz/transport/balance.h>

#include <optional>

namespace bmz
{
/// What users see of a species: its present solution within the bounds, and warnings about it. It
/// watches a Trajectory, and changes nothing in it. Everything is collective.
class SolutionView
{
public:
  SolutionView() = default;
  virtual ~SolutionView() = default;
  SolutionView(const SolutionView &) = delete;
  SolutionView &operator=(const SolutionView &) = delete;

  /// These two frame each step. Either may throw RunError for a solution that cannot be right.
  virtual void before_step() {}
  virtual void after_step(const TimeStep &step) = 0;
  /// Follows a step whose result users get to see.
  virtual void check_limiter() {}
  /// Comes before the data are changed in the middle of a run.
  virtual void before_change() {}
  /// Follows a change of the solution itself, to cell means within a @p range.
  virtual void after_transform(const Range &range) = 0;

  /// What the maximum principle allows at present, and the range that the limiter keeps.
  virtual Range allowed_range() = 0;
  virtual Range shown_range() = 0;
  /// Takes in a term that draws the species toward 0, and may make it fall or rise without end.
  virtual void open_range(bool falls, bool rises) = 0;

  /// Adds to the terms of the @p balance, which @p measures has, all else that a run reports.
  virtual void measure(const Balance &balance, bool is_last, Measures &measures) = 0;
  /// The same on every rank; nothing for a point outside the mesh.
  virtual std::vector<std::optional<double>> values_at(const std::vector<Point> &points,
                                                       bool limited) = 0;
  virtual FieldPiece field(unsigned subdivisions, bool limited) = 0;
  /// Those of the own cells, after the limiter if @p limited.
  virtual std::vector<CellMean> cell_means(bool limited) = 0;
  /// The @p number-th of Output/Walls, from the diffusive @p fluxes through the own faces.
  virtual std::vector<WallFace> wall(std::size_t number, const std::vector<double> &fluxes) = 0;

  virtual void save(NamedNumbers &numbers) const = 0;
  virtual void restore(const NamedNumbers &numbers) = 0;
};
} // namespace bmz
