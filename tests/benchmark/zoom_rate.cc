// Times one step of the zoom for each shape and vector width, and compares the elimination's rate
// with the core's peak rate of fused multiply-adds.

#include <bmz/bubbles/lanes.h>
#include <bmz/bubbles/zoom.h>

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

namespace
{
using namespace bmz;

/// The least seconds that one call takes, over batches of calls.
template <typename Work>
double best_seconds(const int n_calls, const Work &work)
{
  double best = 1e9;
  for (int trial = 0; trial < 20; ++trial)
  {
    const auto start = std::chrono::steady_clock::now();
    for (int call = 0; call < n_calls; ++call)
      work();
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    best = std::min(best, seconds.count() / n_calls);
  }
  return best;
}

constexpr int n_chains = 12;
constexpr int n_rounds = 100000;

/// Enough independent chains of multiply-adds to keep the core's units busy.
template <typename Lanes>
void multiply_and_add()
{
  static volatile double seed = 0.5;
  std::array<Lanes, n_chains> chains{};
  for (Lanes &chain : chains)
    chain += seed;
  const Lanes factor = Lanes{} + seed;
  for (int round = 0; round < n_rounds; ++round)
    for (Lanes &chain : chains)
      chain = chain * factor + factor;
  for (const Lanes &chain : chains)
    for (std::size_t lane = 0; lane < sizeof(Lanes) / sizeof(double); ++lane)
      seed = chain[lane] / 2;
}

BMZ_COMPILE_FOR("avx2,fma") void multiply_and_add_4()
{
  multiply_and_add<Lanes4>();
}
BMZ_COMPILE_FOR("avx512f,fma") void multiply_and_add_8()
{
  multiply_and_add<Lanes8>();
}

double peak_rate(const int width)
{
  const auto work = width == 8   ? multiply_and_add_8
                    : width == 4 ? multiply_and_add_4
                                 : multiply_and_add<Lanes2>;
  return 2.0 * width * n_chains * n_rounds / best_seconds(1, work);
}

/// The floating-point operations of the sparse LU alone, without the assembly around it.
double elimination_flops(const Submesh &mesh)
{
  double count = 0;
  for (int k = 0; k < mesh.n_interior; ++k)
    count += 2 * std::pow(mesh.upper_start[k + 1] - mesh.upper_start[k], 2);
  return count * mesh.n_kinds;
}

void measure(const char *name, const Shape shape, const int factor, const int width)
{
  ZoomOptions options;
  options.factor = factor;
  Zoom zoom(options);
  ZoomCell cell;
  cell.shape = shape;
  for (int d = 0; d < reference_cell(shape).dim; ++d)
  {
    cell.coefficients.diffusion[d][d] = 1;
    cell.coefficients.velocity[d] = 100.0 * (d + 1);
  }
  const LevelPointer finer = zoom.mirrored({cell})[0].level;
  const Submesh &mesh = zoom.submesh(shape);
  Batch batch(mesh, width, mesh.n_kinds, false, false);
  for (int lane = 0; lane < width; ++lane)
    batch.set(lane, cell.coefficients, *finer);

  const int n_calls = shape == Shape::hexahedron ? 2 : 200;
  const double first = best_seconds(n_calls, [&] { batch.eliminate(); }) / width;
  const double rest = best_seconds(n_calls,
                                   [&]
                                   {
                                     batch.solve_mirrored_patches(0);
                                     batch.finish();
                                   }) /
                      width;
  const double rate = elimination_flops(mesh) / first;
  fmt::print("| {} | {} | {:.3g} | {:.1f} | {:.0f} % |\n", name, width, 1e6 * (first + rest),
             rate / 1e9, 100 * rate / peak_rate(widest_lanes()));
}
} // namespace

int main()
{
  fmt::print("Peak: {:.0f} GFlop/s in {} lanes\n\n", peak_rate(widest_lanes()) / 1e9,
             widest_lanes());
  fmt::print("| Cell | Lanes | µs per cell and level | GFlop/s of the elimination | Of the peak |\n"
             "| --- | --- | --- | --- | --- |\n");
  for (int width = 1; width <= widest_lanes(); width *= 2)
    measure("square", Shape::quadrilateral, 4, width);
  measure("triangle and its reflection", Shape::triangle, 4, widest_lanes());
  measure("cube", Shape::hexahedron, 3, widest_lanes());
}
