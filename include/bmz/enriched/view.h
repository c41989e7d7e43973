#pragma once

#include <bmz/enriched/auto_bounds.h>
#include <bmz/enriched/operator.h>
#include <bmz/measures/solution_measures.h>
#include <bmz/transport/view.h>

namespace bmz
{
/// The SolutionView of an EnrichedOperator.
class EnrichedView final : public SolutionView
{
public:
  /// The arguments must outlive the object, which takes over the findings on an @p earlier mesh.
  EnrichedView(EnrichedOperator &transport, const Trajectory &now, const Settings &settings,
               const Notify &notify, const std::optional<Monitor::Findings> &earlier = {});

  void before_step() override;
  void after_step(const TimeStep &step) override;
  void before_change() override { monitor.catch_up(); }
  void after_transform(const Range &range) override;
  void check_limiter() override { monitor.check_limiter(); }

  Range allowed_range() override { return monitor.allowed_range(); }
  Range shown_range() override
  {
    return discrete.method.auto_bounds ? allowed_range()
                                       : Range{discrete.method.low, discrete.method.high};
  }
  void open_range(const bool falls, const bool rises) override { monitor.open_range(falls, rises); }

  void measure(const Balance &balance, bool is_last, Measures &measures) override;
  std::vector<std::optional<double>> values_at(const std::vector<Point> &points,
                                               bool limited) override;
  FieldPiece field(unsigned subdivisions, bool limited) override;
  std::vector<CellMean> cell_means(bool limited) override;
  std::vector<WallFace> wall(std::size_t number, const std::vector<double> &fluxes) override;

  void save(NamedNumbers &numbers) const override;
  void restore(const NamedNumbers &numbers) override;

  const Monitor::Findings &findings() const { return monitor.findings(); }

private:
  /// What users see of the solution, which serves only for the @p detail.
  Snapshot snapshot(Detail detail, bool limited = true);

  EnrichedOperator &transport;
  const DiscreteProblem &discrete;
  const Trajectory &now;
  const Settings &settings;
  SolutionMeasures solution_measures;
  Monitor monitor;
  std::optional<AutoBounds> auto_bounds;
  /// Those of the last snapshot's bubbles, and of its time.
  std::array<FlowValue, 2> flows;
};
} // namespace bmz
