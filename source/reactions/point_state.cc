#include <bmz/reactions/point_state.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
bool lies_in_any(const FaceLabel &label, const std::vector<int> &parts)
{
  return std::find_first_of(label.parts.begin(), label.parts.end(), parts.begin(), parts.end()) !=
         label.parts.end();
}

/// For each boundary face: whether a @p process acts on it.
std::vector<bool> faces_of(const Process &process, const Kinetics &kinetics,
                           const std::vector<OpenSystem *> &systems)
{
  std::vector<int> named;
  for (const Process &other : kinetics.processes)
    named.insert(named.end(), other.parts.begin(), other.parts.end());
  std::vector<bool> acts;
  for (const OpenSystem::Face &face : systems[process.yields[0].species]->faces())
    acts.push_back(face.label->condition == process.condition ||
                   lies_in_any(*face.label, process.parts) ||
                   (process.on_other_faces && !face.is_inside && !lies_in_any(*face.label, named)));
  return acts;
}

void select_faces(const std::vector<OpenSystem::Face> &all, const OpenSystem &system,
                  const int n_species, PointState &walls)
{
  for (int face = 0; face < static_cast<int>(all.size()); ++face)
    if (std::any_of(walls.terms.begin(), walls.terms.end(),
                    [face](const PointState::Term &term) { return term.acts[face]; }))
      walls.faces.push_back(face);
  for (PointState::Term &term : walls.terms)
  {
    std::vector<bool> acts;
    for (const int face : walls.faces)
      acts.push_back(term.acts[face]);
    term.acts = std::move(acts);
  }
  walls.set = system.face_points(walls.faces);
  walls.arguments.assign(std::size_t(walls.set.size()) * walls.width, 0.0);
  for (int element = 0; element < walls.set.n_elements(); ++element)
    for (int q = walls.set.starts[element]; q < walls.set.starts[element + 1]; ++q)
      std::copy_n(all[walls.faces[element]].normal.begin(), 3, &walls.at(q, n_species));
}
} // namespace

std::array<PointState, 2> make_point_states(const Kinetics &kinetics,
                                            const std::vector<OpenSystem *> &systems)
{
  std::array<PointState, 2> states;
  auto &[cells, walls] = states;
  for (const Process &process : kinetics.processes)
    if (process.is_on_walls())
      walls.terms.push_back({&process, faces_of(process, kinetics, systems)});
    else
      cells.terms.push_back({&process});

  cells.set = systems[0]->cell_points();
  cells.width = kinetics.n_species();
  cells.arguments.assign(std::size_t(cells.set.size()) * cells.width, 0.0);
  walls.is_wall = true;
  walls.width = kinetics.n_arguments();
  select_faces(systems[0]->faces(), *systems[0], kinetics.n_species(), walls);
  for (PointState &state : states)
    for (PointState::Term &term : state.terms)
    {
      term.chords.assign(state.set.n_elements() * term.used().size(), 0.0);
      term.values.assign(state.set.size(), 0.0);
      term.slopes.assign(term.values.size() * term.used().size(), 0.0);
    }
  return states;
}

std::vector<std::uint32_t> PointState::origins() const
{
  std::vector<std::uint32_t> list(set.n_elements());
  for (int element = 0; element < set.n_elements(); ++element)
    list[element] = set.origins[set.starts[element]];
  return list;
}

Samples PointState::samples(const int first, const int last, const double time) const
{
  Samples samples = set.samples(first, last, time);
  samples.arguments = &arguments[std::size_t(first) * width];
  samples.n_arguments = width;
  return samples;
}

void PointState::for_batches(const std::function<void(int, int)> &visit) const
{
  constexpr int batch = 64;
  for (int element = 0; element < set.n_elements(); element += batch)
    visit(element, std::min(element + batch, set.n_elements()));
}

void PointState::respond(const OpenSystem &system, const int element,
                         ElementResponse &response) const
{
  if (is_wall)
    system.face_response(faces[element], response);
  else
    system.cell_response(element, response);
}

void PointState::evaluate(const OpenSystem &system, const Vector &u,
                          const RowMajor<double> values) const
{
  ElementResponse response;
  std::vector<double> coefficients;
  for (int element = 0; element < set.n_elements(); ++element)
  {
    respond(system, element, response);
    gather(response, u, coefficients);
    for (int q = set.starts[element]; q < set.starts[element + 1]; ++q)
      *values[q] = std::inner_product(
          coefficients.begin(), coefficients.end(),
          response.values + std::ptrdiff_t(q - set.starts[element]) * response.size(), 0.0);
  }
}

double PointState::integral(const Term &term, const int element) const
{
  const int first = set.starts[element];
  return std::inner_product(set.weights.begin() + first,
                            set.weights.begin() + set.starts[element + 1],
                            term.values.begin() + first, 0.0);
}

void gather(const ElementResponse &element, const Vector &u, std::vector<double> &coefficients)
{
  coefficients.resize(element.size());
  for (int i = 0; i < element.size(); ++i)
    coefficients[i] = u[element.places[i]];
}
} // namespace bmz
