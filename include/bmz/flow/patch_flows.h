#pragma once

#include <bmz/sampling/labeled_faces.h>

namespace bmz
{
/// The flows through the boundary that the patch files beside a VTK mesh give. The values at the
/// points are no match for them: at an inlet's rim those are averaged with the wall's.
class PatchFlows
{
public:
  /// The @p mesh and the @p given problem must outlive the object. Collective.
  PatchFlows(const LocalMesh &mesh, const std::vector<LabeledFace> &faces, const Problem &given,
             MPI_Comm comm);

  /// Whether the flow is to be conserved, and its velocity reads a patch file.
  bool are_used() const { return is_used; }
  /// Out through a @p face.
  double flow(const LabeledFace &face, double time) const;
  /// Whether a correction must leave that alone. So it is where the flow enters or is at rest, if
  /// it can leave anywhere.
  bool fixes(const LabeledFace &face) const;

private:
  Point velocity(const LabeledFace &face, double time, bool on_patch) const;
  /// The cosine between that velocity at t = 0 and the normal, or −1 at rest.
  double outwardness(const LabeledFace &face) const;

  const LocalMesh &mesh;
  const std::vector<Field> &components;
  bool is_used = false, has_outlet = false;
};
} // namespace bmz
