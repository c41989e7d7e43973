// With zero data, no flow and no boundary condition can make the L2 norm grow. That holds if the
// symmetric part of the whole operator is positive semidefinite.

#include "../dense_matrix.h"

#include <bmz/input/parameters.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/simulation/model.h>
#include <bmz/system/cell_bubbles.h>
#include <bmz/system/dirichlet.h>
#include <bmz/system/face_samples.h>
#include <bmz/system/point_terms.h>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>

namespace bmz::testing
{
namespace
{
using Assignments = std::vector<std::string>;

/// The operator on one rank, from the parts that a run puts together.
Matrices assemble(const DiscreteProblem &d)
{
  const Dirichlet dirichlet(d);
  std::vector<int> rows(d.vector_size(), -1);
  int n_rows = 0;
  const auto unknown = [&d](const int cell, const int f)
  {
    const int n_skeleton = d.space(cell).n_skeleton;
    return f < n_skeleton ? d.unknowns.of(cell)[f] : int(d.interior_start(cell)) + f - n_skeleton;
  };
  std::vector<int> cells;
  for (int cell = 0; cell < d.mesh.n_owned; cells.push_back(cell++))
    for (int f = 0; f < d.space(cell).size; ++f)
      if (const int i = unknown(cell, f);
          rows[i] < 0 && (i >= d.unknowns.n_owned || !dirichlet.fixed[i]))
        rows[i] = n_rows++;

  Matrices whole{Matrix(n_rows), Matrix(n_rows)};
  Zoom zoom(zoom_options(d, false));
  PointTerms wells(d, false);
  wells.move_to(0);
  wells.tabulate(0);
  const auto add_cell = [&](const std::size_t number, CellSamples samples, const Bubbles &bubbles)
  {
    const int cell = cells[number];
    const LocalSpace &space = d.space(cell);
    const CellMap map = d.mesh.map(cell);
    std::vector<double> storage(CellMatrices::size(space.size, map.cell.n_vertices(), true));
    const CellMatrices local(storage.data(), space.size, map.cell.n_vertices(), true);
    FormCell form{space, map, samples, bubbles, d.problem.conservative};
    for (int side = 0; side < map.cell.n_sides(); ++side)
      form.inner_sides[side] = d.mesh.neighbors_of(cell)[side] != LocalMesh::no_neighbor;
    integrate_form(form, local);
    for (std::size_t f = d.first_face(cell); f < d.first_face(cell + 1); ++f)
      add_boundary_terms(SideIntegrals(space, map, d.faces[f].side, bubbles.level.get()),
                         FaceSamples(d, d.faces[f], 0).at_points, local.form);
    wells.add_to_form(cell, local);
    for (int i = 0; i < space.size; ++i)
      for (int j = 0; j < space.size; ++j)
        if (const int row = rows[unknown(cell, i)], column = rows[unknown(cell, j)];
            row >= 0 && column >= 0)
        {
          whole.form(row, column) += local.form[i * space.size + j];
          whole.mass(row, column) += local.mass[i * space.size + j];
        }
  };
  visit_bubbles(d, zoom, cells, 0, add_cell);
  return whole;
}

/// Problems in a box of size 1 by 1 by `thickness`, whose inner vertices are shaken. Under a
/// computed flow they move by less than the thickness: on cells that are sheared by more, Darcy's
/// flow can turn round at the outlet, where the equation itself then has no energy estimate.
class RandomProblem
{
public:
  RandomProblem(const Shape shape, const unsigned seed)
      : shape(shape), dim(shape_sizes[shape].dim), random(seed),
        model(one_of({"given", "given", "conserved", "darcy"})),
        thickness(random() % 2 == 0 ? 1 : std::pow(10, between(model == "given" ? -8 : -4, 0)))
  {
    add_medium();
    add_flow();
  }

  Assignments assignments;

  Matrices matrices()
  {
    Parameters parameters;
    for (const std::string &assignment : assignments)
      parameters.set(assignment);
    const Model whole = make_model(parameters.settings(), MPI_COMM_SELF, [this] { return mesh(); });
    Grid grid(whole.mesh, {}, 0, whole.settings.method.n_patch_bubbles(), MPI_COMM_SELF, {});
    return assemble(
        DiscreteProblem(make_domain(std::move(grid), {&whole.problem}, whole.settings, 0),
                        whole.problem, whole.settings.method));
  }

private:
  double between(const double low, const double high)
  {
    return std::uniform_real_distribution(low, high)(random);
  }
  std::string one_of(const Assignments &choices) { return choices[random() % choices.size()]; }
  template <typename... Values>
  void set(const char *format, const Values &...values)
  {
    assignments.push_back(fmt::format(fmt::runtime(format), values...));
  }
  /// The box is thin along its last axis.
  std::string point(const double x, const double y, const double last) const
  {
    return dim == 2 ? fmt::format("{}, {}", x, last * thickness)
                    : fmt::format("{}, {}, {}", x, y, last * thickness);
  }

  /// A tensor of rank one that turns and jumps inside the cells, and at times dispersion.
  void add_medium()
  {
    set("Dimension = {}", dim);
    set("Time/End time = 1");
    set("Time/Step = 1");
    set("Mesh/Wall layers = {}", dim == 2 && thickness == 1 ? "on" : "off");
    set("Equation/Form = {}", one_of({"advective", "conservative"}));
    set("Method/Bubbles per edge = {}", dim == 2 ? one_of({"1", "1", "2"}) : "1");
    const std::string size = fmt::format("{}*(x < 0.43 ? 1 : {})", std::pow(10, between(-4, 0)),
                                         std::pow(10, between(-3, 0)));
    const Assignments direction = {"cos(9*x)", "sin(9*x)", "(x < 0.71)"};
    std::string tensor;
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        tensor +=
            fmt::format("{}{}*{}*{}", tensor.empty() ? "" : "; ", size, direction[i], direction[j]);
    set("Equation/Diffusion = {}", one_of({tensor, size}));
    set("Equation/Dispersivity = {}", one_of({"", "0.3; 0.003", "0.02; 0"}));
  }

  /// It comes from the left, and leaves on the right. The walls let it in or are closed.
  void add_flow()
  {
    const bool shears = random() % 3 > 0;
    set("Flow/Model = {}", model);
    if (model == "darcy")
    {
      set("Flow/Conductivity = exp(2*sin(7*x))");
      set("Flow/Head = left: 1; right: 0");
    }
    else if (model == "conserved")
    {
      set("Equation/Velocity = 2 + sin(5*x*y/{}); 0{}", dim == 2 ? thickness : 1,
          dim == 3 ? "; 0" : "");
      set("Flow/Closed = walls");
    }
    else
      set("Equation/Velocity = 1{}; 0{}",
          shears ? fmt::format(" + {}/{}", dim == 2 ? "y" : "z", thickness) : "",
          dim == 3 ? "; 0" : "");
    if (model != "given" || !shears)
      set("Equation/Wells = {}: {}, 0; {}: {}", point(0.3, 0.4, 0.6), 0.05 * thickness,
          point(0.8, 0.7, 0.3), -0.1 * thickness);

    std::map<std::string, std::string> lists;
    const auto give = [&](const char *part, const std::string &kind)
    {
      std::string &list = lists[kind];
      list +=
          fmt::format("{}{}: {}0", list.empty() ? "" : "; ", part, kind == "Robin" ? "2, " : "");
    };
    give("left", one_of({"Dirichlet", "Open", "Flux"}));
    give("right", one_of({"Dirichlet", "Open", "Neumann", "Robin"}));
    give("walls", one_of({"Dirichlet", "Open", "Neumann", "Robin", "Flux"}));
    set("Boundary/Parts = left: x < 1e-12; right: x > 1 - 1e-12; walls: 1e-12 <= x <= 1 - 1e-12");
    for (const auto &[kind, list] : lists)
      set("Boundary/{} = {}", kind, list);
  }

  PlainMesh mesh()
  {
    const int n = dim == 2 ? 3 : 2;
    PlainMesh plain;
    for (int k = 0; k < std::pow(n + 1, dim); ++k)
    {
      Point &p = plain.vertices.emplace_back();
      for (int d = 0, rest = k; d < dim; ++d, rest /= n + 1)
      {
        const int i = rest % (n + 1);
        const double length = d == dim - 1 ? thickness : 1;
        const double shift = i > 0 && i < n ? between(-0.2, 0.2) : 0;
        p[d] = (i * length + shift * (model == "given" ? length : thickness)) / n;
      }
    }
    const int y = n + 1;
    const int z = y * y;
    for (int k = 0; k < std::pow(n, dim); ++k)
    {
      const int o = k % n + k / n % n * y + k / (n * n) * z;
      if (shape == Shape::quadrilateral)
        plain.cells.push_back({shape, {o, o + 1, o + 1 + y, o + y}});
      else if (shape == Shape::triangle)
        for (const int corner : {1, y})
          plain.cells.push_back({shape, {o, o + corner, o + 1 + y}});
      else if (shape == Shape::hexahedron)
        plain.solids.push_back(
            {{o, o + 1, o + 1 + y, o + y, o + z, o + 1 + z, o + 1 + y + z, o + y + z}, 8});
      else
        for (const int first : {1, y, z})
          for (const int second : {1, y, z})
            if (first != second)
              plain.solids.push_back({{o, o + first, o + first + second, o + 1 + y + z}, 4});
    }
    return plain;
  }

  Shape shape;
  int dim;
  std::mt19937 random;
  std::string model;
  double thickness;
};

TEST(WholeOperator, KeepsTheEnergyEstimate)
{
  for (const Shape shape :
       {Shape::triangle, Shape::quadrilateral, Shape::tetrahedron, Shape::hexahedron})
    for (unsigned seed = 0; seed < 40; ++seed)
    {
      RandomProblem problem(shape, seed);
      SCOPED_TRACE(fmt::format("shape {}, seed {}: {}", int(shape), seed,
                               ::testing::PrintToString(problem.assignments)));
      EXPECT_TRUE(problem.matrices().grow_slower_than(1e-6, 1e-9));
    }
}
} // namespace
} // namespace bmz::testing
