#include "adapters.h"

#include <bmz/error.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz::adapters
{
namespace
{
template <int dim>
void check_whole(const dealii::Triangulation<dim> &mesh)
{
  if (dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(&mesh) != nullptr)
    throw InputError("bmz::Solver: every rank must hold the whole mesh. Use a Triangulation or a "
                     "parallel::shared::Triangulation; the solver distributes it by itself.");
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_artificial())
      throw InputError("bmz::Solver: the mesh must have no artificial cells.");
}

template <int dim>
void check_distributed_dofs(const dealii::DoFHandler<dim> &dof_handler)
{
  if (!dof_handler.has_active_dofs())
    throw InputError("bmz::Solver: the DoFHandler has no unknowns. Call distribute_dofs() first.");
  check_whole(dof_handler.get_triangulation());
}

/// The @p shape is deal.II's ReferenceCell, which is a template from 9.8 on.
template <int dim, typename ElementShape>
const dealii::Mapping<dim> &linear_mapping(const ElementShape &shape)
{
  return shape.template get_default_linear_mapping<dim>();
}

/// The velocity whose component d at a sample is @p value(d, point, origin).
template <int dim, typename Value>
std::vector<Field> make_velocity(const Value &value, const std::function<void(double)> &clock)
{
  std::vector<Field> components(dim);
  for (unsigned int d = 0; d < dim; ++d)
  {
    components[d].place = "the velocity given to bmz::Solver";
    components[d].varies_in_space = true;
    components[d].varies_in_time = clock != nullptr;
    components[d].evaluate = [d, value, clock](const Samples &samples, double *values)
    {
      if (clock)
        clock(samples.time);
      for (std::size_t i = 0; i < samples.size; ++i)
      {
        dealii::Point<dim> p;
        std::copy_n(samples.points[i].begin(), dim, &p[0]);
        values[i] = value(d, p, samples.origins != nullptr ? samples.origins[i] : 0);
        if (!std::isfinite(values[i]))
          throw InputError(fmt::format("bmz::Solver: the velocity is not finite at {}.",
                                       describe(samples.points[i], dim)));
      }
    };
  }
  return components;
}

/// A Lagrange element that can stand in for @p fe on a cell. It needs no FEValues to evaluate,
/// whatever mapping of values @p fe itself may need.
template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> lagrange_element(const dealii::FiniteElement<dim> &fe)
{
  constexpr unsigned int highest_on_triangles = DEAL_II_VERSION_GTE(9, 6, 0) ? 3 : 2;
  if (fe.reference_cell().is_simplex())
    return std::make_unique<dealii::FE_SimplexDGP<dim>>(
        std::clamp(fe.degree, 1U, highest_on_triangles));
  if (!fe.reference_cell().is_hyper_cube())
    throw InputError("bmz::Solver: a velocity cannot be a finite element field on wedges or "
                     "pyramids. Give it as a Function.");
  return std::make_unique<dealii::FE_DGQ<dim>>(std::max(fe.degree, 1U));
}

/// A finite element field as a polynomial on each cell.
template <int dim>
struct PiecewiseVelocity
{
  struct Piece
  {
    typename dealii::Triangulation<dim>::cell_iterator cell;
    const dealii::FiniteElement<dim> *element = nullptr;
    std::vector<dealii::Tensor<1, dim>> nodal_values;

    double value(const unsigned int component, const dealii::Point<dim> &p) const
    {
      const dealii::Point<dim> unit =
          linear_mapping<dim>(cell->reference_cell()).transform_real_to_unit_cell(cell, p);
      double sum = 0;
      for (unsigned int i = 0; i < nodal_values.size(); ++i)
        sum += nodal_values[i][component] * element->shape_value(i, unit);
      return sum;
    }
  };

  std::vector<std::unique_ptr<dealii::FiniteElement<dim>>> elements;
  std::vector<Piece> pieces; ///< In the order of the active cells.
};

/// The vertices of a cell or a face, in order around each square where deal.II goes row by row.
template <typename Accessor, typename Vertices>
void copy_vertices(const Accessor &object, const bool has_squares, Vertices &vertices)
{
  for (const unsigned int v : object->vertex_indices())
    vertices[has_squares && v % 4 >= 2 ? v ^ 1 : v] = static_cast<int>(object->vertex_index(v));
}

void add_cell(const dealii::Triangulation<2>::active_cell_iterator &cell, PlainMesh &plain)
{
  PlainCell &copy = plain.cells.emplace_back();
  copy.shape = cell->reference_cell().is_simplex() ? Shape::triangle : Shape::quadrilateral;
  copy.region = static_cast<int>(cell->material_id());
  copy.number = cell->active_cell_index();
  copy_vertices(cell, copy.shape == Shape::quadrilateral, copy.vertices);
  for (const auto &face : cell->face_iterators())
    if (face->at_boundary())
      plain.edges.push_back({{int(face->vertex_index(0)), int(face->vertex_index(1))},
                             static_cast<int>(face->boundary_id())});
}

void add_cell(const dealii::Triangulation<3>::active_cell_iterator &cell, PlainMesh &plain)
{
  PlainSolid &copy = plain.solids.emplace_back();
  copy.n_vertices = static_cast<std::uint8_t>(cell->n_vertices());
  copy.region = static_cast<int>(cell->material_id());
  copy.number = cell->active_cell_index();
  copy_vertices(cell, copy.n_vertices == 5 || copy.n_vertices == 8, copy.vertices);
  for (const auto &face : cell->face_iterators())
    if (face->at_boundary())
    {
      plain.faces.push_back({std::vector<int>(face->n_vertices()), int(face->boundary_id())});
      copy_vertices(face, false, plain.faces.back().vertices);
    }
}
} // namespace

template <int dim>
PlainMesh plain_mesh(const dealii::Triangulation<dim> &mesh)
{
  check_whole(mesh);
  if (mesh.n_active_cells() == 0)
    throw InputError("bmz::Solver: the mesh has no cells.");
  if (mesh.has_hanging_nodes())
    throw InputError("bmz::Solver: the mesh must have no hanging nodes.");

  PlainMesh plain;
  plain.name = "the mesh given to bmz::Solver";
  for (const dealii::Point<dim> &p : mesh.get_vertices())
    plain.vertices.push_back({p[0], p[1], dim == 3 ? p[dim - 1] : 0});
  for (const auto &cell : mesh.active_cell_iterators())
    add_cell(cell, plain);
  return plain;
}

template <int dim>
std::vector<Field> velocity(const dealii::Function<dim> &function,
                            const std::function<void(double)> &clock)
{
  if (function.n_components != dim)
    throw InputError(fmt::format("bmz::Solver: the velocity must have {} components, but has {}.",
                                 dim, function.n_components));
  // Some functions define only value(), and the default vector_value() calls that.
  const auto value = [&function, vector = std::make_shared<dealii::Vector<double>>(dim)](
                         const unsigned int d, const dealii::Point<dim> &p, std::uint32_t)
  {
    function.vector_value(p, *vector);
    return (*vector)[d];
  };
  return make_velocity<dim>(value, clock);
}

template <int dim>
std::vector<Field> velocity(const dealii::DoFHandler<dim> &dof_handler,
                            const dealii::Vector<double> &field, const unsigned int first_component,
                            const CoarseMesh &coarse)
{
  check_distributed_dofs(dof_handler);
  if (field.size() != dof_handler.n_dofs())
    throw InputError(fmt::format("bmz::Solver: the velocity has {} values for {} unknowns.",
                                 field.size(), dof_handler.n_dofs()));
  const auto &collection = dof_handler.get_fe_collection();
  if (collection.n_components() < dim || first_component > collection.n_components() - dim)
    throw InputError(fmt::format("bmz::Solver: the velocity needs {} components from number {} "
                                 "on, but the element has {}.",
                                 dim == 2 ? "two" : "three", first_component,
                                 collection.n_components()));

  const auto piecewise = std::make_shared<PiecewiseVelocity<dim>>();
  std::vector<std::unique_ptr<dealii::FEValues<dim>>> at_nodes;
  for (unsigned int i = 0; i < collection.size(); ++i)
  {
    const auto &element = piecewise->elements.emplace_back(lagrange_element(collection[i]));
    at_nodes.push_back(std::make_unique<dealii::FEValues<dim>>(
        linear_mapping<dim>(element->reference_cell()), collection[i],
        dealii::Quadrature<dim>(element->get_unit_support_points()), dealii::update_values));
  }
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    dealii::FEValues<dim> &fe_values = *at_nodes[cell->active_fe_index()];
    fe_values.reinit(cell);
    auto &piece = piecewise->pieces.emplace_back();
    piece.cell = cell;
    piece.element = piecewise->elements[cell->active_fe_index()].get();
    piece.nodal_values.resize(fe_values.n_quadrature_points);
    fe_values[dealii::FEValuesExtractors::Vector(first_component)].get_function_values(
        field, piece.nodal_values);
  }

  const auto value = [piecewise, active_cells = coarse.plain_cells](const unsigned int d,
                                                                    const dealii::Point<dim> &p,
                                                                    const std::uint32_t origin)
  { return piecewise->pieces[active_cells[origin]].value(d, p); };
  return make_velocity<dim>(value, nullptr);
}

template <int dim>
std::vector<dealii::Point<dim>> support_points(const dealii::DoFHandler<dim> &dof_handler)
{
  check_distributed_dofs(dof_handler);
  std::vector<dealii::Point<dim>> points(dof_handler.n_dofs());
  std::vector<dealii::types::global_dof_index> indices;
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    const dealii::FiniteElement<dim> &fe = cell->get_fe();
    if (fe.n_components() != 1 || !fe.has_support_points())
      throw InputError(fmt::format("bmz::Solver: {} is not a scalar element with support points.",
                                   fe.get_name()));
    indices.resize(fe.n_dofs_per_cell());
    cell->get_dof_indices(indices);
    for (unsigned int i = 0; i < indices.size(); ++i)
      points[indices[i]] = linear_mapping<dim>(cell->reference_cell())
                               .transform_unit_to_real_cell(cell, fe.unit_support_point(i));
  }
  return points;
}

template PlainMesh plain_mesh(const dealii::Triangulation<2> &);
template PlainMesh plain_mesh(const dealii::Triangulation<3> &);
template std::vector<Field> velocity(const dealii::DoFHandler<2> &, const dealii::Vector<double> &,
                                     unsigned int, const CoarseMesh &);
template std::vector<Field> velocity(const dealii::DoFHandler<3> &, const dealii::Vector<double> &,
                                     unsigned int, const CoarseMesh &);
template std::vector<Field> velocity(const dealii::Function<1> &,
                                     const std::function<void(double)> &);
template std::vector<Field> velocity(const dealii::Function<2> &,
                                     const std::function<void(double)> &);
template std::vector<Field> velocity(const dealii::Function<3> &,
                                     const std::function<void(double)> &);
template std::vector<dealii::Point<1>> support_points(const dealii::DoFHandler<1> &);
template std::vector<dealii::Point<2>> support_points(const dealii::DoFHandler<2> &);
template std::vector<dealii::Point<3>> support_points(const dealii::DoFHandler<3> &);
} // namespace bmz::adapters
