#pragma once

#include <bmz/equation/coefficients.h>
#include <bmz/linear/sparse_matrix.h>
#include <bmz/problem/boundary.h>
#include <bmz/stepping/integrator.h>

namespace bmz
{
/// The quadrature points of some elements, which are the rank's own cells or boundary faces.
struct PointSet
{
  /// Element e has the points from starts[e] up to starts[e + 1].
  std::vector<int> starts{0};
  /// The own cell of each element.
  std::vector<int> owners;
  /// For each point. The weights have that of the Coordinates. The others are as in Samples, and
  /// the last two may be empty.
  std::vector<Point> points;
  std::vector<double> weights;
  std::vector<std::uint32_t> origins;
  std::vector<int> cells, sites, dg_cells;

  int n_elements() const { return static_cast<int>(owners.size()); }
  int size() const { return starts.back(); }
  /// Appends the point @p q of @p other to the last element's.
  void add(const PointSet &other, int q);
  /// Ends an element.
  void close(int owner);
  void clear();
  /// Those from @p first up to @p last.
  Samples samples(int first, int last, double time) const;
};

/// How a source at an element's points enters a stage's equations, whose interior unknowns are
/// condensed. The pointers last until the next element is asked for.
struct ElementResponse
{
  /// A weight of an unknown of the matrix in one of the element's own.
  struct Link
  {
    int local, index;
    double weight;
  };

  /// The skeleton's unknowns come first. Of those, so many are values and not details.
  int n_skeleton = 0, n_interior = 0, n_values = 0;
  /// Where each stands in a vector.
  std::vector<std::size_t> places;
  std::vector<Link> links;
  /// For each point in turn: the polynomial part Π of each function there.
  const double *values = nullptr;
  /// For each point in turn, `load_stride` apart: what a source of 1 adds to OpenSystem::load().
  const double *loads = nullptr;
  int load_stride = 0;
  /// For each of the skeleton's unknowns in turn: the interior ones that go with it.
  const double *recovery = nullptr;
  /// For each function w in turn: what the source m (w − Πw) adds to that load. Null if Πw = w.
  const double *fine_loads = nullptr;
  /// The mesh's vertex for each of the values, if OpenSystem::note_load() wants their loads.
  std::vector<int> noted;

  int size() const { return n_skeleton + n_interior; }
};

/// An Operator's stage, opened up so that terms which depend on the solution can join it. What is
/// not const is collective.
class OpenSystem
{
public:
  /// A boundary face, in the order of Rates::face_fluxes.
  struct Face
  {
    const FaceLabel *label;
    Point normal;
    /// Whether it is a bank of an interface.
    bool is_inside;
  };
  /// The fraction of a cell that holds water, and how fast that grows.
  struct Saturation
  {
    double fraction = 1, rate = 0;
  };

  OpenSystem() = default;
  virtual ~OpenSystem() = default;
  OpenSystem(const OpenSystem &) = delete;
  OpenSystem &operator=(const OpenSystem &) = delete;

  /// @name The space
  /// @{
  virtual PointSet cell_points() const = 0;
  virtual std::vector<Face> faces() const = 0;
  virtual PointSet face_points(const std::vector<int> &faces) const = 0;
  /// The function @p u at any @p samples that the operator takes of its coefficients.
  virtual void evaluate(const Vector &u, const Samples &samples, double *values) const = 0;
  /// The Initial value, also of a steady problem.
  virtual Vector initial_function() = 0;
  /// Passes the own cells' @p load on to the owners of its rows.
  virtual void collect(Vector &load) = 0;
  /// Sets all of @p u that follows from the own unknowns of the matrix.
  virtual void distribute(Vector &u) = 0;
  /// @}

  /// @name A stage
  /// @{
  /// Turns the operator's @p vector at a @p time into the species' own function, or back.
  virtual void to_function(double /*time*/, Vector & /*vector*/) {}
  virtual void to_vector(double /*time*/, Vector & /*function*/) {}
  /// Makes the matrix and the load, and sets the given values of the function @p u.
  virtual void assemble(const StageEquation &equation, Vector &u) = 0;
  virtual const SparseMatrix &matrix() const = 0;
  /// Rises with each new matrix.
  virtual std::uint64_t n_matrices() const = 0;
  /// That of the matrix, and behind it the interior unknowns that go with a skeleton of zeros.
  virtual const Vector &load() const = 0;
  /// For each own unknown of the matrix.
  virtual const std::vector<bool> &fixed() const = 0;
  virtual void cell_response(int cell, ElementResponse &response) const = 0;
  virtual void face_response(int face, ElementResponse &response) const = 0;
  /// Tells the operator's balance of the further @p load that the solution has had.
  virtual void add_load(const Vector &load) = 0;
  /// The same for one element, where the flux through an interface needs that.
  virtual void note_load(const ElementResponse & /*element*/, const double * /*load*/) {}
  /// @}

  /// The ratio of u to the function in an own cell. The responses' values and evaluate() give u,
  /// but the operator's capacity has this factor too.
  virtual double scale(int /*cell*/) const { return 1; }
  /// The velocity and the diffusion in each own cell, in the present stage.
  virtual std::vector<Coefficients> cell_coefficients(double time) const = 0;
  virtual Saturation saturation(int /*cell*/, double /*time*/) const { return {}; }
  /// The part that takes what a falling water table leaves behind, or -1.
  virtual int storage_part() const { return -1; }
};
} // namespace bmz
