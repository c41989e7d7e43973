#include <bmz/bubbles/closure.h>
#include <bmz/bubbles/level_values.h>

namespace bmz
{
std::vector<Jet> evaluate(const Element &e, const Level &level, const Point &point, const int kind)
{
  if (level.is_finest && level.has_bubbles())
    return level.key.ending == Ending::closure ? closure(e.shape).evaluate(point)
                                               : polynomial_bubbles(e).evaluate(point);
  std::vector<Jet> jets(e.n_functions);
  for (int v = 0; v < e.n_vertices; ++v)
    jets[v] = {e.cell.value(v, point), e.cell.gradient(v, point)};
  if (level.is_finest)
    return jets;

  const Submesh &mesh = *level.submesh;
  const auto [subcell, inner] = mesh.locate(point);
  const int turn = mesh.subcells[subcell].kind;
  const std::vector<Jet> fine = evaluate(e, *level.finer, inner, kind ^ turn);
  const double stretch = mesh.subcells[subcell].sign() * mesh.factor;
  const int *unknowns = mesh.unknowns_of(subcell);
  const double *lift = &level.lift[std::size_t(kind) * e.n_bubbles * mesh.n_unknowns];
  for (int f = 0; f < e.n_functions; ++f)
  {
    // Most functions of the closure vanish inside a subcell.
    if (fine[f].value == 0 && fine[f].gradient == Point{})
      continue;
    const Point gradient = scaled(fine[f].gradient, stretch);
    for (int j = 0; j < e.n_bubbles; ++j)
    {
      const double weight = lift[j * mesh.n_unknowns + unknowns[f]];
      Jet &jet = jets[e.n_vertices + j];
      jet.value += weight * fine[f].value;
      jet.gradient = sum(jet.gradient, scaled(gradient, weight));
    }
  }
  return jets;
}
} // namespace bmz
