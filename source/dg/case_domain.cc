#include "case_patch.h"
#include "case_shares.h"

#include <bmz/dg/case_domain.h>
#include <bmz/stepping/schedule.h>

#include <algorithm>
#include <map>
#include <utility>

namespace bmz
{
namespace
{
class CaseDomain final : public DgCaseDomain
{
public:
  CaseDomain(const Case &files, const std::vector<const Problem *> &problems,
             const Settings &settings, std::optional<LayerWidths> given_widths, MPI_Comm comm,
             const Notify &notify)
      : files(files), whole(files, problems, settings, std::move(given_widths), comm, notify),
        dg_space(scatter_patches(whole, comm), comm), shares(whole, dg_space),
        users_faces(shares.faces()), variable_shares(shares.for_variables()),
        present_time(first_stage_time(settings.time))
  {
    check_cells();
    const CaseFlows::Moment moment = whole.flows.moment(present_time);
    records[{moment.records[1], moment.phase}] =
        std::make_shared<const DgFlow>(shares.flow(std::exchange(whole.first_record, {})));
    whole.release();
  }

  const LayerWidths &layer_widths() const override { return whole.widths; }
  bool has_layers_for(const std::vector<const Problem *> &problems) override
  {
    return whole.has_layers_for(problems);
  }

  const std::vector<DgOverlap> &overlaps() override
  {
    if (!known_overlaps)
      known_overlaps = shares.overlaps();
    return *known_overlaps;
  }

  const DgSpace &space() const override { return dg_space; }
  bool flow_drifts() const override { return whole.flows.drifts(); }
  const Case *stored_case() const override { return &files; }

  std::shared_ptr<const DgFlow> flow_at(const double time) override
  {
    present_time = time;
    if (variables)
      variables->hold(variable_shares, time);
    const CaseFlows::Moment moment = whole.flows.moment(time);
    if (last && moment == last_moment)
      return last;
    Records needed;
    for (const std::size_t number : moment.records)
      if (const Records::key_type key(number, moment.phase); needed.count(key) == 0)
        needed[key] = records.count(key) > 0
                          ? records[key]
                          : std::make_shared<const DgFlow>(shares.flow(whole.record(number, time)));
    records = std::move(needed);
    last_moment = moment;

    const DgFlow &earlier = *records[{moment.records[0], moment.phase}];
    last = records[{moment.records[1], moment.phase}];
    if (moment.records[0] == moment.records[1])
      return last;
    // A blend of two flows that balance does so too.
    auto flow = std::make_shared<DgFlow>(*last);
    for (std::size_t q = 0; moment.share != 1 && q < flow->point_flows.size(); ++q)
      flow->point_flows[q] += (1 - moment.share) * (earlier.point_flows[q] - flow->point_flows[q]);
    for (std::size_t k = 0; moment.share != 1 && k < flow->exchanges.size(); ++k)
      flow->exchanges[k].flow +=
          (1 - moment.share) * (earlier.exchanges[k].flow - flow->exchanges[k].flow);
    flow->first_saturations = earlier.last_saturations;
    flow->has_water_table = flow->has_water_table || earlier.has_water_table;
    if (flow->has_water_table)
      for (std::vector<double> *saturations : {&flow->first_saturations, &flow->last_saturations})
        saturations->resize(dg_space.mesh.n_cells, 1.0);
    flow->start = moment.start;
    flow->end = moment.end;
    return last = std::move(flow);
  }

  Problem carrying(const Problem &given) override
  {
    variables = given.case_variables;
    variables->hold(variable_shares, present_time);
    Problem problem = given;
    const std::vector<TimeEvent> events = whole.flows.events();
    problem.events.insert(problem.events.end(), events.begin(), events.end());
    return problem;
  }

  std::vector<DgLabel> label(const Problem &problem) override
  {
    const Boundary &boundary = problem.boundary;
    std::vector<DgLabel> labels;
    std::vector<double> n_faces(boundary.part_names().size(), 0.0);
    collectively(dg_space.comm,
                 [&]
                 {
                   for (const CaseFace &face : users_faces)
                     for (const int part :
                          labels.emplace_back(label_of(files.mesh, boundary, face)).label.parts)
                       ++n_faces[part];
                 });
    sum_each(n_faces, dg_space.comm);
    boundary.check_parts(n_faces);
    return labels;
  }

private:
  using Records = std::map<std::pair<std::size_t, Phase>, std::shared_ptr<const DgFlow>>;

  void check_cells() const
  {
    double first_spoilt = HUGE_VAL;
    for (int cell = 0; cell < dg_space.n_owned; ++cell)
      if (!dg_space.moments[cell].is_valid())
        first_spoilt = std::min<double>(first_spoilt, dg_space.cells[cell].origin);
    first_spoilt = minimum(first_spoilt, dg_space.comm);
    if (first_spoilt < HUGE_VAL)
      on_first_rank(dg_space.comm,
                    [&] { refuse_cell(files.mesh, static_cast<int>(first_spoilt)); });
  }

  const Case &files;
  WholeCase whole;
  DgSpace dg_space;
  CaseShares shares;
  /// For each boundary face of the space.
  std::vector<CaseFace> users_faces;
  std::optional<std::vector<DgOverlap>> known_overlaps;
  /// Those of the last problem that it has carried.
  std::shared_ptr<SharedVariables> variables;
  SharedVariables::Shares variable_shares;
  double present_time;
  /// Those of the last moment.
  Records records;
  std::shared_ptr<const DgFlow> last;
  CaseFlows::Moment last_moment;
};
} // namespace

std::unique_ptr<DgCaseDomain> make_dg_domain(const Case &files,
                                             const std::vector<const Problem *> &problems,
                                             const Settings &settings,
                                             std::optional<LayerWidths> widths, MPI_Comm comm,
                                             const Notify &notify)
{
  return std::make_unique<CaseDomain>(files, problems, settings, std::move(widths), comm, notify);
}
} // namespace bmz
