#pragma once

#include <bmz/base/point.h>

#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

namespace bmz
{
/// A parameter's text, and its place for messages, such as "flow.prm:12: Equation/Source".
struct Entry
{
  std::string text;
  std::string place;
};

enum class Method
{
  bmz,
  rfb,
  rfb_nodal,
  rfbe,
  supg,
  galerkin
};

enum class Patches
{
  exact,
  mirrored
};

enum class Scheme
{
  crank_nicolson,
  backward_euler,
  bdf2
};

/// A boundary part that refinement keeps on a circle.
struct Circle
{
  Entry part;
  Point center{};
  double radius = 0;
};

struct MeshSettings
{
  enum class Domain
  {
    box,
    l_shape,
    file
  };
  Domain domain = Domain::box;
  Point lower{};
  Point upper{};
  std::array<unsigned, 3> cells{};
  bool triangles = false;
  Entry file; ///< The text is the path, ready to open.
  unsigned refinements = 0;
  unsigned levels = 1;
  std::vector<Circle> circles;
};

struct EquationSettings
{
  Entry diffusion, velocity, reaction, source, initial_value, exact_solution;
  std::vector<Entry> tables; ///< Each text is a path, ready to open.
};

enum class ConditionKind
{
  dirichlet,
  neumann,
  robin
};

struct BoundarySettings
{
  Entry parts;
  /// The lists of conditions in the order in which the user wrote them.
  std::vector<std::pair<ConditionKind, Entry>> conditions;
};

/// The method, with every `auto` resolved.
struct MethodSettings
{
  Method name = Method::bmz;
  int zoom_factor = 4;
  std::string zoom_factor_place;
  Patches patches = Patches::exact;
  int bubbles_per_edge = 1;
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  std::string bounds_place;
  /// Whether nearly alike cells share their finer levels.
  bool share_levels = true;
  /// The cap on the memory that shared levels take on each rank.
  double cache_megabytes = 256;
  /// The file of saved bubbles; empty for none.
  std::string bubble_file;

  bool has_bubbles() const { return name != Method::supg && name != Method::galerkin; }
  /// How many patch bubbles the method has on each edge.
  int n_patch_bubbles() const
  {
    return name == Method::bmz || name == Method::rfbe ? bubbles_per_edge : 0;
  }
  bool has_bounds() const { return std::isfinite(low) || std::isfinite(high); }
};

struct TimeSettings
{
  double end_time = 0;
  double step = 0.01;
  Scheme scheme = Scheme::crank_nicolson;
  unsigned checkpoint_interval = 0;

  bool steady() const { return end_time == 0; }
};

/// Equally spaced samples from one point to another, both included.
struct SampleLine
{
  std::string name;
  Point from{};
  Point to{};
  unsigned n_points = 0;
};

struct OutputSettings
{
  std::string directory;
  bool fields = true;
  /// Pieces per cell side in the field files; above 1 they show the bubbles too.
  unsigned subdivisions = 1;
  /// Steps between field files; 0 writes the first and the last.
  unsigned interval = 0;
  std::vector<Point> probes;
  std::string probes_place;
  std::vector<SampleLine> lines;
  std::string lines_place;
  unsigned error_margin = 0;
};

/// Everything that a parameter file says, checked and typed. Expressions stay text.
struct Settings
{
  int dim = 2;
  std::vector<std::pair<std::string, double>> constants;
  MeshSettings mesh;
  EquationSettings equation;
  BoundarySettings boundary;
  MethodSettings method;
  TimeSettings time;
  OutputSettings output;
};
} // namespace bmz
