#pragma once

#include <bmz/base/notify.h>
#include <bmz/dg/limiter.h>
#include <bmz/dg/operator.h>
#include <bmz/input/settings.h>
#include <bmz/transport/view.h>

#include <set>

namespace bmz
{
/// The SolutionView of a DgOperator.
class DgView final : public SolutionView
{
public:
  /// Throws InputError for a probe outside the mesh, and for a wall that is none. The arguments
  /// must outlive the object.
  DgView(DgOperator &transport, const Trajectory &now, const Settings &settings, Notify notify);

  void after_step(const TimeStep &step) override;
  void after_transform(const Range &range) override;

  Range allowed_range() override { return transport.range.joined(space.comm).range(); }
  Range shown_range() override;
  void open_range(bool falls, bool rises) override;

  void measure(const Balance &balance, bool is_last, Measures &measures) override;
  std::vector<std::optional<double>> values_at(const std::vector<Point> &points,
                                               bool limited) override;
  FieldPiece field(unsigned subdivisions, bool limited) override;
  std::vector<CellMean> cell_means(bool is_limited) override;
  std::vector<WallFace> wall(std::size_t number, const std::vector<double> &fluxes) override;

  void save(NamedNumbers &numbers) const override;
  void restore(const NamedNumbers &numbers) override;

private:
  /// Makes the concentration and its limited copy, if the solution has changed. If it @p limits
  /// nothing, that copy serves until the next call.
  void update(bool limits = true);
  /// The limited solution at a point of an own cell.
  double value_in(int cell, const Point &x) const;
  std::vector<double> evaluate(const DgPlaces &places, const std::vector<Point> &points) const;
  void add_accounts(Measures &measures);
  void add_means(Measures &measures) const;
  void check_range();
  void check_balance(const Measures &measures, double made);
  void warn_once(const char *kind, const std::string &text);

  DgOperator &transport;
  const DgSpace &space;
  const Trajectory &now;
  const Settings &settings;
  Notify notify;
  DgPlaces probes;
  /// For each of Output/Walls, its own faces among the boundary's.
  std::vector<std::vector<std::size_t>> walls;

  std::optional<std::uint64_t> known_step;
  Vector unlimited, limited;
  Range bounds;
  std::optional<DgLimiter> limiter;
  /// The mass for which the limiter has found no room, and its rate of change in the last step.
  double gain = 0, gain_rate = 0;
  std::set<std::string> warned;
  /// That of DgAccounts::limit(), which both copies have taken on.
  double outflow_factor = 1;
};
} // namespace bmz
