#pragma once

#include <bmz/dg/case_flows.h>
#include <bmz/dg/layered_mesh.h>

namespace bmz
{
/// What the first rank makes of a whole case: its measures, its flows and its wall layers. All
/// ranks have this object, and what is not const is collective.
class WholeCase
{
public:
  /// Takes the arguments of make_dg_domain().
  WholeCase(const Case &files, const std::vector<const Problem *> &problems,
            const Settings &settings, std::optional<LayerWidths> given_widths, MPI_Comm comm,
            const Notify &notify);
  WholeCase(const WholeCase &) = delete;
  WholeCase &operator=(const WholeCase &) = delete;
  ~WholeCase() = default;

  /// As CaseFlows::record(), with the velocities that wall layers need.
  FlowRecord record(std::size_t number, double time);
  bool has_layers_for(const std::vector<const Problem *> &problems);
  /// Frees the measures, which are a tenth of a steady run's memory, if no layers rest on them.
  void release();

  const FaceMesh &mesh;
  /// Null until something needs it.
  std::unique_ptr<const CaseGeometry> geometry;
  CaseFlows flows;
  /// The flow of the first stage, for the caller to take.
  FlowRecord first_record;
  LayerWidths widths;
  /// Null without wall layers.
  std::unique_ptr<const LayeredMesh> layered;

private:
  const CaseGeometry &measure();
  FlowRecord record_at(double time);
  std::vector<DgLabel> label_all(const Boundary &boundary) const;
  LayerWidths plan_layers(const std::vector<const Problem *> &problems, FlowRecord record);
  void add_layers(const Problem &problem, std::vector<Notice> &notes);
  void check_sublayer(const LayerWidths &needed, std::vector<Notice> &notes);

  bool has_walls;
  TimeSettings timing;
  MPI_Comm comm;
};
} // namespace bmz
