#pragma once

#include <bmz/outcome/outcome.h>
#include <bmz/stepping/totals.h>
#include <bmz/transport/operator.h>

namespace bmz
{
/// Follows where the integral of u goes. Every rank has the same figures, and all that changes
/// them is collective.
class Balance
{
public:
  /// What a species' Storage holds beyond the capacity. The list is empty if it has none.
  struct Stored
  {
    double total = 0;
    std::vector<double> by_region{};
  };

  /// Before the first step there is only the integral of the initial value @p u, and what is
  /// @p stored besides.
  Balance(Operator &transport, const Vector &u, std::function<Stored()> stored);

  /// Takes in the stage that the operator has just solved for @p w, with the sum of the bounds'
  /// forces in it, and the terms of the @p processes. A step's first stage discards any earlier
  /// attempt.
  void add_stage(const StageEquation &equation, const Vector &w, double bounds_force,
                 const std::optional<StageBalance> &processes);
  /// Takes in the end of a @p step.
  void finish_step(const TimeStep &step, const Vector &u);

  /// Takes in that the solution has been changed to @p u. Unless that is the @p initial value, what
  /// it adds counts as produced.
  void after_transform(const Vector &u, bool initial);

  /// Fills in the integral, the terms of the balance, and the flows at the present @p time.
  void report(double time, Measures &measures) const;
  /// The present diffusive flux through each own face. It is NaN from a checkpoint of format 1
  /// until the next step.
  const std::vector<double> &face_fluxes() const { return present.face_fluxes; }

  /// The imbalance, integrated over the time if there is one.
  double made() const { return made_mass; }

  void save(NamedNumbers &numbers) const;
  void restore(const NamedNumbers &numbers);

private:
  void integrate(const Vector &u);
  void add_to_totals(const TimeStep &step);
  Rates rates_at_end(const TimeStep &step) const;
  void report_inside(const std::optional<std::vector<double>> &flows, Measures &measures) const;
  void save_regions(NamedNumbers &numbers) const;
  void restore_regions(const NamedNumbers &numbers);

  Operator &transport;
  std::function<Stored()> stored;
  std::shared_ptr<const RateLabels> labels;
  double integral = 0;
  Rates present;
  /// Means over the last step: the bounds' source, and what none of the terms accounts for.
  double bounds_rate = 0, imbalance = 0, made_mass = 0;
  Totals passed, drawn, produced{1}, bounds_mass{1};
  std::vector<double> region_integrals;
  /// Nothing after a checkpoint that lacks them.
  std::optional<Totals> produced_in_regions;

  /// Of each stage of the step that is being taken.
  std::vector<Rates> stage_rates;
  std::vector<double> stage_imbalances, stage_forces;
  /// Of the last step's last stage, and how long before the present that lies.
  Rates last_stage;
  double last_stage_age = 0;
};
} // namespace bmz
