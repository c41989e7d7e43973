#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/flow/patch_flows.h>

namespace bmz
{
namespace
{
/// Files round a velocity along a face by less than this angle.
constexpr double least_crossing = 1e-4;
} // namespace

PatchFlows::PatchFlows(const LocalMesh &mesh, const std::vector<LabeledFace> &faces,
                       const Problem &given, MPI_Comm comm)
    : mesh(mesh), components(given.coefficients.velocity)
{
  if (given.flow.model != FlowModel::conserved || given.flow.stored)
    return;
  // A formula may be singular on the boundary. It reads no patch then.
  attempt(
      [&]
      {
        for (const LabeledFace &face : faces)
        {
          is_used = is_used || velocity(face, 0, true) != velocity(face, 0, false);
          has_outlet = has_outlet ||
                       (outwardness(face) > least_crossing && !given.flow.closes(face.label.parts));
        }
      });
  is_used = anywhere(is_used, comm);
  has_outlet = anywhere(has_outlet, comm);
}

Point PatchFlows::velocity(const LabeledFace &face, const double time, const bool on_patch) const
{
  const Point center = mesh.side_center(face.cell, face.side);
  const std::uint32_t origin = mesh.cells[face.cell].origin;
  Point a{};
  for (std::size_t d = 0; d < components.size(); ++d)
    components[d].evaluate(
        {1, &center, &origin, time, &face.cell, on_patch ? &face.coarse_face : nullptr}, &a[d]);
  return a;
}

double PatchFlows::outwardness(const LabeledFace &face) const
{
  const Point a = velocity(face, 0, true);
  return length(a) > 0 ? dot(a, face.normal) / length(a) : -1;
}

bool PatchFlows::fixes(const LabeledFace &face) const
{
  return is_used && has_outlet && outwardness(face) < -least_crossing;
}

double PatchFlows::flow(const LabeledFace &face, const double time) const
{
  const CellMap map = mesh.map(face.cell);
  const Point a = velocity(face, time, true);
  const std::vector<Point> &points = cell_rule(map.cell.shape).side_points[face.side];
  double total = 0;
  for (const Point &p : points)
    total += map.weight(p) * dot(a, map.jacobian(p).push_forward(map.cell.normals[face.side]));
  return total / static_cast<double>(points.size());
}
} // namespace bmz
