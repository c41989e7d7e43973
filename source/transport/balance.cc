#include <bmz/base/parallel.h>
#include <bmz/transport/balance.h>
#include <bmz/transport/parts.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
double age_of_last_stage(const TimeStep &step)
{
  return step.stages.back().target_time - step.stages.back().time;
}

/// A list of the @p terms may be empty.
void add(const StageBalance &terms, StageBalance &stage)
{
  for (const auto list : {&Rates::fluxes, &Rates::face_fluxes, &Rates::productions})
    std::transform((terms.rates.*list).begin(), (terms.rates.*list).end(),
                   (stage.rates.*list).begin(), (stage.rates.*list).begin(), std::plus<>());
  stage.rates.production += terms.rates.production;
  stage.outflow += terms.outflow;
  stage.accumulation += terms.accumulation;
}

/// Keeps a value for each own boundary face in a list that no partition enters.
class FaceList
{
public:
  FaceList(const std::vector<std::uint64_t> &ids, MPI_Comm comm) : comm(comm)
  {
    std::vector<std::uint64_t> all = gather_lists(ids, comm);
    std::sort(all.begin(), all.end());
    n_faces = all.size();
    for (const std::uint64_t id : ids)
      own.push_back(std::lower_bound(all.begin(), all.end(), id) - all.begin());
  }

  void save(const std::vector<double> &values, const std::string &name, NamedNumbers &numbers) const
  {
    std::vector<double> all(n_faces, 0.0);
    for (std::size_t f = 0; f < values.size(); ++f)
      all[own[f]] = values[f];
    sum_each(all, comm);
    numbers.set(name, std::move(all));
  }

  /// Gives NaN if the @p numbers have no such list.
  std::vector<double> restore(const std::string &name, const NamedNumbers &numbers) const
  {
    std::vector<double> values(own.size(), std::nan(""));
    for (std::size_t f = 0; numbers.has(name) && f < values.size(); ++f)
      values[f] = numbers.list(name, n_faces)[own[f]];
    return values;
  }

private:
  MPI_Comm comm;
  std::size_t n_faces;
  std::vector<std::size_t> own;
};
} // namespace

Balance::Balance(Operator &transport, const Vector &u, std::function<Stored()> stored)
    : transport(transport), stored(std::move(stored)),
      labels(std::make_shared<RateLabels>(transport.labels())),
      passed(transport.problem().boundary.part_names().size() + 1),
      drawn(labels->well_positions.size()), produced_in_regions(labels->regions.size())
{
  integrate(u);
  last_stage.productions = present.productions = produced_in_regions->values();
  last_stage.draws = present.draws = drawn.values();
  last_stage.fluxes = present.fluxes = passed.values();
  last_stage.face_fluxes = present.face_fluxes = std::vector(labels->face_ids.size(), 0.0);
}

void Balance::integrate(const Vector &u)
{
  const Stored more = stored();
  integral = transport.integral(u) + more.total;
  region_integrals = transport.region_integrals(u);
  for (std::size_t k = 0; k < more.by_region.size(); ++k)
    region_integrals[k] += more.by_region[k];
}

void Balance::add_stage(const StageEquation &equation, const Vector &w, const double bounds_force,
                        const std::optional<StageBalance> &processes)
{
  stage_rates.resize(equation.number);
  stage_imbalances.resize(equation.number);
  stage_forces.resize(equation.number);
  StageBalance stage = transport.balance(equation, w);
  if (processes)
    add(*processes, stage);
  const double left_over =
      stage.outflow + stage.accumulation - stage.rates.production - bounds_force;
  stage_rates.push_back(std::move(stage.rates));
  if (equation.is_rate_stage())
    return;
  stage_imbalances.push_back(left_over);
  stage_forces.push_back(bounds_force);
}

void Balance::add_to_totals(const TimeStep &step)
{
  std::vector<std::vector<double>> fluxes, draws, productions, sources, in_regions;
  for (std::size_t k = 0; k < step.stages.size(); ++k)
  {
    fluxes.push_back(stage_rates[k].fluxes);
    draws.push_back(stage_rates[k].draws);
    productions.push_back({stage_rates[k].production});
    in_regions.push_back(stage_rates[k].productions);
    sources.push_back({stage_forces[k]});
  }
  passed.advance(step, fluxes);
  drawn.advance(step, draws);
  produced.advance(step, productions);
  bounds_mass.advance(step, sources);
  if (produced_in_regions)
    produced_in_regions->advance(step, in_regions);
}

/// Where the last stage lies before the end, this follows the line from the last step's.
Rates Balance::rates_at_end(const TimeStep &step) const
{
  Rates rates = stage_rates.back();
  const double age = age_of_last_stage(step);
  if (step.rate_stage || age == 0)
    return rates;
  const double fraction = age / (step.length - age + last_stage_age);
  for (const auto list : {&Rates::fluxes, &Rates::face_fluxes, &Rates::draws, &Rates::productions})
    for (std::size_t k = 0; k < (rates.*list).size(); ++k)
      if (const double last = (last_stage.*list)[k]; !std::isnan(last))
        (rates.*list)[k] += fraction * ((rates.*list)[k] - last);
  rates.production += fraction * (rates.production - last_stage.production);
  return rates;
}

void Balance::finish_step(const TimeStep &step, const Vector &u)
{
  integrate(u);
  bounds_rate = step.mean(stage_forces);
  imbalance = step.mean(stage_imbalances);
  made_mass += imbalance * (step.length > 0 ? step.length : 1);
  if (step.length > 0)
    add_to_totals(step);
  present = rates_at_end(step);
  last_stage = stage_rates[step.stages.size() - 1];
  last_stage_age = age_of_last_stage(step);
}

void Balance::after_transform(const Vector &u, const bool initial)
{
  const double before = integral;
  const std::vector<double> earlier = region_integrals;
  integrate(u);
  if (initial)
    return;
  produced.add(0, integral - before);
  for (std::size_t k = 0; produced_in_regions && k < earlier.size(); ++k)
    produced_in_regions->add(k, region_integrals[k] - earlier[k]);
}

void Balance::report(const double time, Measures &measures) const
{
  const auto by_part = [this](const std::vector<double> &values)
  { return name_parts(transport.problem().boundary, labels->has_unnamed_faces, values); };
  const std::optional<std::vector<double>> flows = transport.flows(time);
  if (flows)
    measures.flows = by_part(*flows);
  report_inside(flows, measures);
  for (std::size_t k = 0; k < present.draws.size(); ++k)
    measures.wells.push_back({labels->well_positions[k], present.draws[k], drawn.values()[k]});
  measures.integral = integral;
  measures.fluxes = by_part(present.fluxes);
  measures.passed = by_part(passed.values());
  measures.production = present.production;
  measures.produced = produced.values()[0];
  measures.bounds_source = bounds_rate;
  measures.bounds_mass = bounds_mass.values()[0];
  measures.imbalance = imbalance;
}

void Balance::report_inside(const std::optional<std::vector<double>> &flows,
                            Measures &measures) const
{
  const Boundary &boundary = transport.problem().boundary;
  const std::vector<std::string> names = boundary.part_names();
  for (std::size_t part = 0; part < names.size(); ++part)
    if (boundary.kind_of(static_cast<int>(part)) == PartName::Kind::interface)
      measures.interfaces.push_back({names[part], present.fluxes[part], passed.values()[part],
                                     flows ? std::optional((*flows)[part]) : std::nullopt});
  for (std::size_t k = 0; k < labels->regions.size(); ++k)
    measures.regions.push_back(
        {labels->regions[k], region_integrals[k], present.productions[k],
         produced_in_regions ? std::optional(produced_in_regions->values()[k]) : std::nullopt});
}

void Balance::save_regions(NamedNumbers &numbers) const
{
  if (transport.problem().boundary.has_interfaces())
    numbers.set(interfaces_key, {1});
  if (labels->regions.empty())
    return;
  numbers.set("region integrals", region_integrals);
  numbers.set("region productions", present.productions);
  numbers.set("stage region productions", last_stage.productions);
  if (produced_in_regions)
    produced_in_regions->save(numbers, "produced in regions");
}

void Balance::restore_regions(const NamedNumbers &numbers)
{
  const std::size_t n = labels->regions.size();
  present.productions = last_stage.productions = std::vector(n, std::nan(""));
  if (numbers.has("produced in regions") && produced_in_regions)
    produced_in_regions->restore(numbers, "produced in regions");
  else
    produced_in_regions.reset();
  if (!numbers.has("region integrals"))
    return;
  region_integrals = numbers.list("region integrals", n);
  present.productions = numbers.list("region productions", n);
  last_stage.productions = numbers.list("stage region productions", n);
}

void Balance::save(NamedNumbers &numbers) const
{
  save_regions(numbers);
  const FaceList faces(labels->face_ids, transport.comm());
  numbers.set("integral", {integral});
  numbers.set("fluxes", present.fluxes);
  numbers.set("production", {present.production});
  numbers.set("bounds source", {bounds_rate});
  numbers.set("imbalance", {imbalance});
  numbers.set("made", {made_mass});
  numbers.set("stage fluxes", last_stage.fluxes);
  numbers.set("stage production", {last_stage.production});
  numbers.set("stage age", {last_stage_age});
  faces.save(present.face_fluxes, "face fluxes", numbers);
  faces.save(last_stage.face_fluxes, "stage face fluxes", numbers);
  passed.save(numbers, "passed");
  produced.save(numbers, "produced");
  bounds_mass.save(numbers, "bounds mass");
  if (present.draws.empty())
    return;
  numbers.set("draws", present.draws);
  numbers.set("stage draws", last_stage.draws);
  drawn.save(numbers, "drawn");
}

void Balance::restore(const NamedNumbers &numbers)
{
  const FaceList faces(labels->face_ids, transport.comm());
  const std::size_t n_fluxes = present.fluxes.size();
  integral = numbers.number("integral");
  present = {numbers.list("fluxes", n_fluxes),
             numbers.number("production"),
             faces.restore("face fluxes", numbers),
             {}};
  bounds_rate = numbers.number("bounds source");
  imbalance = numbers.number("imbalance");
  made_mass = numbers.has("made") ? numbers.number("made") : 0;
  last_stage = {numbers.list("stage fluxes", n_fluxes),
                numbers.number("stage production"),
                faces.restore("stage face fluxes", numbers),
                {}};
  last_stage_age = numbers.number("stage age");
  restore_regions(numbers);
  passed.restore(numbers, "passed");
  produced.restore(numbers, "produced");
  bounds_mass.restore(numbers, "bounds mass");
  if (const std::size_t n_wells = drawn.values().size(); n_wells > 0)
  {
    present.draws = numbers.list("draws", n_wells);
    last_stage.draws = numbers.list("stage draws", n_wells);
    drawn.restore(numbers, "drawn");
  }
}
} // namespace bmz
