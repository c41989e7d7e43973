#include <bmz/base/wide_vectors.h>
#include <bmz/bubbles/closure.h>
#include <bmz/bubbles/level_values.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// More than any rule has points, and few enough to stay small where no point comes twice.
constexpr std::size_t most_places = 8192;

/// Combines a subcell's @p fine functions, whose @p unknowns are given, into the cell's @p bubbles.
BMZ_WIDE_VECTORS void lift_values(const Submesh &mesh, const double *lift, const int *unknowns,
                                  const Jet *fine, const double stretch, Jet *bubbles)
{
  // Most functions of the closure vanish inside a subcell.
  using Numbers = double __attribute__((vector_size(32)));
  Numbers terms[most_functions]; // NOLINT(*-avoid-c-arrays)
  std::array<int, most_functions> columns{};
  int n_terms = 0;
  for (int f = 0; f < mesh.element.n_functions; ++f)
    if (const auto &[value, slope] = fine[f]; value != 0 || slope != Point{})
    {
      terms[n_terms] = Numbers{value, stretch * slope[0], stretch * slope[1], stretch * slope[2]};
      columns[n_terms++] = unknowns[f];
    }
  for (int j = 0; j < mesh.element.n_bubbles; ++j, lift += mesh.n_unknowns)
  {
    Numbers total{};
    for (int k = 0; k < n_terms; ++k)
      total += lift[columns[k]] * terms[k];
    bubbles[j] = {total[0], {total[1], total[2], total[3]}};
  }
}
} // namespace

const std::vector<Jet> &LevelValues::Place::functions(const Element &e, const Ending ending)
{
  std::vector<Jet> &jets = endings[static_cast<int>(ending)];
  if (!jets.empty())
    return jets;
  if (ending != Ending::linear)
    return jets = ending == Ending::closure ? closure(e.shape).evaluate(point)
                                            : polynomial_bubbles(e).evaluate(point);
  jets.resize(e.n_functions);
  for (int v = 0; v < e.n_vertices; ++v)
    jets[v] = {e.cell.value(v, point), e.cell.gradient(v, point)};
  return jets;
}

void LevelValues::evaluate(const Element &e, const Level &level, Place &place, const int kind,
                           Jet *jets)
{
  const std::vector<Jet> &own =
      place.functions(e, level.is_finest ? level.key.ending : Ending::linear);
  std::copy(own.begin(), own.end(), jets);
  if (level.is_finest)
    return;

  const Submesh &mesh = *level.submesh;
  auto &[subcell, interior] = place.finer[&mesh];
  if (!interior)
  {
    interior = std::make_unique<Place>();
    std::tie(subcell, interior->point) = mesh.locate(place.point);
  }
  const Tile &tile = mesh.subcells[subcell];
  std::array<Jet, most_functions> fine;
  evaluate(e, *level.finer, *interior, kind ^ tile.kind, fine.data());
  lift_values(mesh, &level.lift[std::size_t(kind) * e.n_bubbles * mesh.n_unknowns],
              mesh.unknowns_of(subcell), fine.data(), tile.sign() * mesh.factor,
              jets + e.n_vertices);
}

std::vector<Jet> LevelValues::operator()(const Element &element, const Level &level,
                                         const Point &point)
{
  if (places.size() == most_places)
    places.clear();
  Place &place = places[{&element, point}];
  place.point = point;
  std::vector<Jet> jets(element.n_functions);
  evaluate(element, level, place, 0, jets.data());
  return jets;
}
} // namespace bmz
