#include <bmz/mesh/circles.h>
#include <bmz/mesh/interfaces.h>
#include <bmz/mesh/seams.h>
#include <bmz/mesh/smooth_sides.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace bmz
{
namespace
{
/// The sines of the angles by which the boundary turns: less is straight, and more, 35°, is a
/// corner. No regular polygon turns by 35°.
constexpr double straight_sine = 1e-5, corner_sine = 0.5736;

using Sets = boost::disjoint_sets_with_storage<>;

/// A boundary face as one of its vertices sees it, with unit vectors.
struct Wing
{
  std::size_t face;
  Point normal;
  /// From the vertex along the face. In 1D it is zero.
  Point tangent;
  /// In 3D, the vertices at the far ends of the face's two edges there.
  std::vector<std::size_t> ends{};
};

Point bulge_of(const CoarseMesh &mesh, const std::size_t face)
{
  const BoundaryFace &entry = mesh.boundary[face];
  return mesh.bulges.empty() ? Point{} : mesh.bulges[entry.cell][entry.side];
}

/// In 2D.
double chord_length(const CoarseMesh &mesh, const std::size_t face)
{
  const std::vector<int> ends = mesh.corners(mesh.boundary[face]);
  return length(difference(mesh.vertices[ends.back()], mesh.vertices[ends[0]]));
}

/// The gap of a face on a @p circle, if any, or of a second-order element. Any other is a chord of
/// the least @p curvature that its ends show, and refinement brings it no nearer to the curve.
SmoothSides::Gap find_gap(const CoarseMesh &mesh, const std::size_t face, const Circle *circle,
                          const double curvature)
{
  // The curvature varies along a face, a parabola is not quite the curve, and users round.
  constexpr double margin = 1.5, parabola_error = 0.05, radius_error = 1e-3;
  if (circle != nullptr)
    return {radius_error * circle->radius, margin / (8 * circle->radius)};
  const double h = chord_length(mesh, face);
  const double rise = std::abs(dot(bulge_of(mesh, face), mesh.normal(mesh.boundary[face])));
  if (rise > straight_sine * h)
    return {parabola_error * rise, margin * rise / (h * h)};
  return {std::isfinite(curvature) ? margin * curvature * h * h / 8 : 0, 0};
}

Wing make_wing(const CoarseMesh &mesh, const std::size_t face, const int vertex,
               const Circle *circle)
{
  const Point &p = mesh.vertices[vertex];
  Point normal = mesh.normal(mesh.boundary[face]);
  if (circle != nullptr)
  {
    const Point radial = difference(p, circle->center);
    normal = scaled(radial, std::copysign(1 / length(radial), dot(radial, normal)));
  }
  else if (const Point bulge = bulge_of(mesh, face); bulge != Point{})
  {
    // The parabola leaves its end along half the chord plus twice the bulge.
    const Point way = sum(difference(mesh.center(mesh.boundary[face]), p), scaled(bulge, 2));
    const Point across = {way[1], -way[0], 0};
    if (dot(across, normal) != 0)
      normal = scaled(across, std::copysign(1 / length(across), dot(across, normal)));
  }
  const Point chord = difference(mesh.center(mesh.boundary[face]), p);
  const Point tangent = difference(chord, scaled(normal, dot(chord, normal)));
  return {face, normal, mesh.dim == 1 ? Point{} : scaled(tangent, 1 / length(tangent))};
}

/// The corners of a @p face in 3D that an edge joins to its @p vertex.
std::vector<int> neighbors_on(const CoarseMesh &mesh, const std::size_t face, const int vertex)
{
  const std::vector<int> corners = mesh.corners(mesh.boundary[face]);
  const std::size_t k = std::find(corners.begin(), corners.end(), vertex) - corners.begin();
  if (corners.size() == 3)
    return {corners[(k + 1) % 3], corners[(k + 2) % 3]};
  return {corners[k ^ 1U], corners[k ^ 2U]};
}

/// Joins the vertices that the @p seams make one.
Sets joined_vertices(const CoarseMesh &mesh, const std::vector<Seam> &seams)
{
  Sets vertices(mesh.vertices.size());
  for (const Seam &seam : seams)
    for (const auto &[first, second] : seam.faces)
      for (const int v : mesh.corners(mesh.boundary[first]))
      {
        const std::vector<int> partners = mesh.corners(mesh.boundary[second]);
        const auto gap = [&, target = seam.motion(mesh.vertices[v])](const int w)
        { return length(difference(mesh.vertices[w], target)); };
        vertices.union_set(v, *std::min_element(partners.begin(), partners.end(),
                                                [&](int a, int b) { return gap(a) < gap(b); }));
      }
  return vertices;
}

/// How the boundary turns between two faces.
struct Turn
{
  Turn(const Wing &a, const Wing &b)
      : sine(length(cross(a.normal, b.normal))), is_onward(dot(a.normal, b.normal) > 0),
        is_gentle(is_onward && sine < corner_sine),
        is_corner(!is_gentle && dot(a.normal, b.tangent) < 0)
  {
  }
  bool is_slit() const { return !is_onward && sine < straight_sine; }

  double sine;
  bool is_onward, is_gentle, is_corner;
};

/// Joins the faces into sides.
///
/// The layers of a wall cut up the faces that it ends on, and the two banks of a contact must be
/// cut alike. So a bank has a corner only with a wall that runs on behind the other bank. At any
/// other corner the two faces are of one side, whose layers are mitred there.
class SideJoiner
{
public:
  SideJoiner(const CoarseMesh &mesh, SmoothSides &sides)
      : mesh(mesh), sides(sides), contacts(contact_numbers(mesh)), faces(mesh.boundary.size()),
        curvatures(mesh.boundary.size(), HUGE_VAL)
  {
    std::vector<Seam> seams = mesh.seams;
    seams.emplace_back();
    for (const Contact &contact : mesh.contacts)
      seams.back().faces.push_back(contact.faces);
    if (!mesh.contacts.empty())
      uncut = joined_vertices(mesh, seams);
  }

  /// Takes all the @p wings at a @p vertex, which must outlive the object.
  void add(const std::size_t vertex, const std::vector<Wing> &wings)
  {
    for (auto a = wings.begin(); a != wings.end(); ++a)
      for (auto b = wings.begin(); b != a; ++b)
      {
        const auto end =
            std::find_first_of(a->ends.begin(), a->ends.end(), b->ends.begin(), b->ends.end());
        const Turn turn(*a, *b);
        const int n_banks = (contacts[a->face] >= 0 ? 1 : 0) + (contacts[b->face] >= 0 ? 1 : 0);
        // Faces that share only a vertex say nothing of the boundary's turn.
        if (mesh.dim == 3 && end == a->ends.end())
          corners.push_back({a->face, b->face}); // NOLINT(bugprone-branch-clone)
        else if ((mesh.dim == 2 && wings.size() > 2) || turn.is_slit())
          unfit.insert(unfit.end(), {a->face, b->face});
        else if (!turn.is_corner || n_banks == 2)
          join(*a, *b);
        else if (n_banks == 0)
          corners.push_back({a->face, b->face});
        else
          add_crossing(contacts[a->face] >= 0 ? Crossing{&*a, &*b} : Crossing{&*b, &*a}, vertex,
                       mesh.dim == 3 ? *end : vertex);
      }
  }

  /// To be called after all add().
  void settle_crossings()
  {
    std::vector<std::array<Crossing, 2>> square;
    for (const auto &[rim, two] : crossings)
      if (two.size() == 2 && !Turn(*two[0].wall, *two[1].wall).is_corner &&
          !Turn(*two[0].wall, *two[1].wall).is_slit())
      {
        join(*two[0].wall, *two[1].wall);
        square.push_back({two[0], two[1]});
      }
      else
        for (const auto &[bank, wall] : two)
          join(*bank, *wall);
    const auto is_mitred = [this](const Crossing &crossing)
    { return faces.find_set(crossing.bank->face) == faces.find_set(crossing.wall->face); };
    for (bool has_changed = true; std::exchange(has_changed, false);)
      for (const auto &[first, second] : square)
        if (is_mitred(first) != is_mitred(second))
        {
          faces.union_set(first.bank->face, second.bank->face);
          has_changed = true;
        }
    for (const auto &two : square)
      for (const auto &[bank, wall] : two)
        corners.push_back({bank->face, wall->face});
  }

  double curvature(const std::size_t face) const { return curvatures[face]; }

  /// Gives the faces that are not @p periodic their sides.
  void number_sides(const std::vector<bool> &periodic)
  {
    std::map<std::size_t, int> numbers;
    for (const std::size_t f : unfit)
      numbers[faces.find_set(f)] = SmoothSides::none;
    sides.of_faces.assign(periodic.size(), SmoothSides::none);
    for (std::size_t f = 0; f < periodic.size(); ++f)
      if (!periodic[f])
      {
        const auto [entry, is_new] = numbers.emplace(faces.find_set(f), sides.size);
        sides.size += is_new ? 1 : 0;
        sides.of_faces[f] = entry->second;
      }
    for (const auto &[f, g] : corners)
      if (const auto [a, b] = std::minmax(sides.of_faces[f], sides.of_faces[g]);
          a != SmoothSides::none && a != b)
        sides.corners.emplace(a, b);
  }

private:
  /// A corner between a bank and a face that is none.
  struct Crossing
  {
    const Wing *bank, *wall;
  };

  void add_crossing(const Crossing &crossing, const std::size_t vertex, const std::size_t end)
  {
    crossings[{std::size_t(contacts[crossing.bank->face]), uncut.find_set(vertex),
               uncut.find_set(end)}]
        .push_back(crossing);
  }

  void join(const Wing &a, const Wing &b)
  {
    faces.union_set(a.face, b.face);
    const Turn turn(a, b);
    if (turn.is_gentle && turn.sine > straight_sine)
      sides.curved[a.face] = sides.curved[b.face] = true;
    if (!turn.is_gentle || mesh.dim != 2)
      return;
    const double curvature = std::max(-2 * dot(a.normal, b.tangent), 0.0) /
                             (chord_length(mesh, a.face) + chord_length(mesh, b.face));
    for (const std::size_t f : {a.face, b.face})
      curvatures[f] = std::min(curvatures[f], curvature);
  }

  const CoarseMesh &mesh;
  SmoothSides &sides;
  std::vector<int> contacts;
  /// The faces of each side, and the vertices that were one before the mesh was cut.
  Sets faces, uncut;
  std::vector<std::array<std::size_t, 2>> corners;
  std::vector<std::size_t> unfit;
  std::vector<double> curvatures;
  /// By the contact, and the two ends of its rim.
  std::map<std::array<std::size_t, 3>, std::vector<Crossing>> crossings;
};

/// For each vertex on the second of two turned sides, their motion.
std::map<int, const Motion *> turned_vertices(const CoarseMesh &mesh)
{
  std::map<int, const Motion *> motions;
  for (const Seam &seam : mesh.seams)
    for (std::size_t k = 0; seam.motion.turns() && k < seam.faces.size(); ++k)
      for (const int v : mesh.corners(mesh.boundary[seam.faces[k][1]]))
        if (seam.motion.moves(mesh.vertices[v]))
          motions[v] = &seam.motion;
  return motions;
}
} // namespace

SmoothSides find_smooth_sides(const CoarseMesh &mesh, const std::vector<Circle> &circles)
{
  const std::size_t n_faces = mesh.boundary.size();
  const std::vector<int> circle_of_set = match_circles(mesh, circles);
  const std::vector<bool> periodic = on_seams(mesh);
  SmoothSides sides;
  sides.curved.resize(n_faces);

  const auto circle_of = [&](const std::size_t f)
  {
    const int circle = circle_of_set[mesh.boundary[f].part_set];
    return circle != no_circle ? &circles[circle] : nullptr;
  };

  Sets vertices = joined_vertices(mesh, mesh.seams);
  const std::map<int, const Motion *> turned = turned_vertices(mesh);
  std::map<std::size_t, std::vector<Wing>> around;
  for (std::size_t f = 0; f < n_faces; ++f)
    for (const int v : periodic[f] ? std::vector<int>() : mesh.corners(mesh.boundary[f]))
    {
      Wing &wing = around[vertices.find_set(v)].emplace_back(make_wing(mesh, f, v, circle_of(f)));
      for (const int w : mesh.dim == 3 ? neighbors_on(mesh, f, v) : std::vector<int>())
        wing.ends.push_back(vertices.find_set(w));
      if (const auto motion = turned.find(v); motion != turned.end())
        for (Point *vector : {&wing.normal, &wing.tangent})
          *vector = motion->second->turned_back(*vector);
    }

  SideJoiner joiner(mesh, sides);
  for (const auto &[vertex, wings] : around)
    joiner.add(vertex, wings);
  joiner.settle_crossings();
  joiner.number_sides(periodic);
  sides.gaps.resize(n_faces);
  for (std::size_t f = 0; f < n_faces && mesh.dim == 2; ++f)
  {
    sides.gaps[f] = find_gap(mesh, f, circle_of(f), joiner.curvature(f));
    sides.curved[f] = sides.curved[f] || sides.gaps[f].bend > 0;
  }
  return sides;
}
} // namespace bmz
