#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/input/text.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/face_data.h>
#include <bmz/warnings/solvability.h>
#include <bmz/warnings/spot.h>

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A piece's label is its greatest cell id plus 1, or this if something fixes its constant.
constexpr double anchored = HUGE_VAL;

/// For each own cell, whether any of the @p fields is other than zero at a quadrature point.
std::vector<bool> any_acts(const LocalMesh &mesh, const std::vector<const Field *> &fields)
{
  std::vector<bool> acts(mesh.n_owned, false);
  for (const Field *field : fields)
    for (const auto [first, last] : cell_chunks(is_zero(*field) ? 0 : mesh.n_owned))
    {
      if (field->constant)
        std::fill(acts.begin() + first, acts.begin() + last, true);
      if (std::find(acts.begin() + first, acts.begin() + last, false) == acts.begin() + last)
        continue;
      const std::vector<double> values =
          SamplePoints::in_cells(mesh, {first, last}).evaluate(*field, 0);
      auto value = values.begin();
      for (int cell = first; cell < last; ++cell)
        for (int q = 0; q < mesh.reference(cell).n_vertices(); ++q)
          acts[cell] = *value++ != 0 || acts[cell];
    }
  return acts;
}

/// What makes a piece singular: a constant solves its equation, or no mass can leave it.
enum class Defect
{
  free_constant,
  trapped_mass
};

/// The vertices that diffusion or the flow tie together, across ranks and periodic sides.
class Pieces
{
public:
  Pieces(const DiscreteProblem &discrete, Defect defect);

  /// The label of an own cell's piece; 0 for a cell in which nothing is carried.
  double label(const int cell) const { return carries[cell] ? labels[d.unknowns.of(cell)[0]] : 0; }
  bool has_gaps() const
  {
    return std::find(carries.begin(), carries.end(), false) != carries.end();
  }

private:
  void join_cells();
  void anchor_faces(Defect defect);
  void anchor_wells(Defect defect);
  void spread_labels();

  const DiscreteProblem &d;
  std::vector<bool> carries;
  boost::disjoint_sets_with_storage<> sets;
  std::vector<double> labels;
};

Pieces::Pieces(const DiscreteProblem &discrete, const Defect defect)
    : d(discrete), sets(d.unknowns.n_local()), labels(d.unknowns.n_local(), 0.0)
{
  collectively(d.comm(),
               [&]
               {
                 join_cells();
                 anchor_faces(defect);
                 anchor_wells(defect);
               });
  spread_labels();
}

void Pieces::join_cells()
{
  const CoefficientFields &coefficients = d.problem.coefficients;
  std::vector<const Field *> carriers = {&coefficients.diffusion};
  for (const std::vector<Field> *components : {&coefficients.tensor, &coefficients.velocity})
    for (const Field &component : *components)
      carriers.push_back(&component);
  carries = any_acts(d.mesh, carriers);
  const std::vector<bool> reacts = any_acts(d.mesh, {&coefficients.reaction});
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    for (int v = 0; v < d.mesh.reference(cell).n_vertices(); ++v)
    {
      const int *vertices = d.unknowns.of(cell);
      if (carries[cell])
        sets.union_set(vertices[0], vertices[v]);
      labels[vertices[v]] =
          reacts[cell] ? anchored : std::max(labels[vertices[v]], d.mesh.cells[cell].id + 1.0);
    }
  for (const SpaceContact &contact : d.contacts.own())
    if (!is_closed_wall(resistance_at(d.grid.coarse(), d.problem.resistances, contact.banks[0])))
      sets.union_set(d.unknowns.of(contact.banks[0].cell)[contact.functions[0][0]],
                     d.unknowns.of(contact.banks[1].cell)[contact.functions[1][0]]);
}

void Pieces::anchor_faces(const Defect defect)
{
  for (const LabeledFace &face : d.faces)
  {
    const Condition &condition = d.condition(face);
    std::vector<double> alpha =
        SamplePoints::on_side(d.mesh, face.cell, face.side).evaluate(condition.alpha, 0);
    // The mass leaves at the rate (α + a·n) u.
    if (condition.follows_flow() || defect == Defect::trapped_mass)
    {
      const AtSidePoints<> outflow = clear_outflow(d, face, 0);
      for (std::size_t q = 0; q < alpha.size(); ++q)
        alpha[q] = alpha[q] * condition.weight(&Condition::alpha, outflow[q]) +
                   (defect == Defect::trapped_mass ? outflow[q] : 0);
    }
    if (d.is_dirichlet(face) ||
        std::any_of(alpha.begin(), alpha.end(), [](const double value) { return value != 0; }))
      for (const int v : d.mesh.reference(face.cell).sides[face.side])
        labels[d.unknowns.of(face.cell)[v]] = anchored;
  }
}

void Pieces::anchor_wells(const Defect defect)
{
  const bool dilutes = defect == Defect::free_constant && d.problem.feels_divergence();
  for (std::size_t k = 0; k < d.problem.n_wells(); ++k)
    if (const double flow = d.problem.points[k].rates(d.source_places[k].origin, 0).flow;
        flow < 0 || (flow > 0 && dilutes))
      for (const Location &host : d.source_places[k].hosts)
        labels[d.unknowns.of(host.cell)[0]] = anchored;
}

/// Each round takes the greatest label over a rank's piece, and on to the next ranks.
void Pieces::spread_labels()
{
  std::vector<double> before;
  do
  {
    for (std::size_t i = 0; i < labels.size(); ++i)
      labels[sets.find_set(i)] = std::max(labels[sets.find_set(i)], labels[i]);
    for (std::size_t i = 0; i < labels.size(); ++i)
      labels[i] = labels[sets.find_set(i)];
    before = labels;
    d.unknowns.maximize_at_owners(labels.data());
    d.unknowns.update_ghosts(labels.data());
  } while (anywhere(labels != before, d.comm()));
}

/// The cell of a piece that lies nearest to the mean of its cells' centres.
Spot middle_of(const DiscreteProblem &d, const Pieces &pieces, const double label)
{
  Point total{};
  double count = 0;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    if (pieces.label(cell) == label)
    {
      total = sum(total, center_of(d.mesh, cell));
      ++count;
    }
  sum_each(total, d.comm());
  const Point mean = scaled(total, 1 / sum(count, d.comm()));
  Spot spot;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    if (pieces.label(cell) == label)
    {
      // Single precision keeps the round-off of the sum from choosing among equals.
      const Point center = center_of(d.mesh, cell);
      spot.offer(
          {-static_cast<float>(length(difference(center, mean))), d.mesh.cells[cell], center});
    }
  return spot.best(d.comm());
}

/// " in the region 'NAME'", or nothing on a mesh without regions.
std::string region_at(const CoarseMesh &coarse, const Spot &spot)
{
  constexpr std::string_view prefix = "region:";
  std::string text;
  // A region's name follows its number.
  for (const Variable &variable : coarse.variables)
    if (starts_with(variable.name, prefix))
    {
      double inside = 0;
      variable.field.evaluate({1, &spot.point, &spot.cell.origin, 0}, &inside);
      if (inside != 0)
        text = " in the region " + in_quotes(variable.name.substr(prefix.size()));
    }
  return text;
}

void refuse_loose_piece(const DiscreteProblem &d, const Defect defect)
{
  const Pieces pieces(d, defect);
  double loose = 0;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    if (pieces.label(cell) != anchored)
      loose = std::max(loose, pieces.label(cell));
  loose = maximum(loose, d.comm());
  if (loose == 0)
    return;

  bool has_others = false;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    has_others = has_others || pieces.label(cell) != loose;
  const bool is_all = !anywhere(has_others, d.comm());
  const Spot spot = middle_of(d, pieces, loose);
  const Boundary &boundary = d.problem.boundary;
  if (defect == Defect::trapped_mass || boundary.has(ConditionKind::flux) ||
      boundary.has(ConditionKind::open))
    throw InputError(fmt::format(
        "Boundary: no condition, reaction or well sets how much u there is in {}, so the steady "
        "problem has no unique solution. Give it an outlet or a Dirichlet part, or set Time/End "
        "time and an initial value.",
        is_all ? "the domain"
               : "the piece of the mesh around " + describe(spot.point, d.mesh.dim) +
                     region_at(d.grid.coarse(), spot)));
  if (is_all)
    throw InputError("Boundary: with only Neumann conditions and no reaction, the steady problem "
                     "has no unique solution. Give some part a Dirichlet or Robin condition.");
  throw InputError(fmt::format(
      "Boundary: the piece of the mesh around {}{} is cut off from the rest{}. It has only Neumann "
      "conditions and no reaction, so the steady problem is singular: it has no unique solution. "
      "Give the piece a Dirichlet or Robin condition, or join it to the rest.",
      describe(spot.point, d.mesh.dim), region_at(d.grid.coarse(), spot),
      anywhere(pieces.has_gaps(), d.comm())
          ? ", by a gap or by cells with neither diffusion nor flow"
          : ""));
}
} // namespace

/// In a uniform flow the two forms are one equation.
void check_pieces(const DiscreteProblem &d)
{
  // Diffusion makes a box one piece.
  const bool has_value = std::any_of(d.faces.begin(), d.faces.end(),
                                     [&](const LabeledFace &face) { return d.is_dirichlet(face); });
  if (d.grid.coarse().is_plain_box() && d.problem.coefficients.diffusion.constant.value_or(0) > 0 &&
      anywhere(has_value, d.comm()))
    return;
  const Problem &problem = d.problem;
  if (!problem.conservative || problem.has_uniform_flow())
    refuse_loose_piece(d, Defect::free_constant);
  if (problem.conservative ||
      (problem.has_uniform_flow() && problem.boundary.has(ConditionKind::flux)))
    refuse_loose_piece(d, Defect::trapped_mass);
}
} // namespace bmz
