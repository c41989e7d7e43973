#include "components.h"

#include <deal.II/lac/la_parallel_vector.h>

namespace bmz
{
namespace
{
/// What a steady run does with its vectors: it makes a few, and passes over each a few times.
template <typename Make>
void measure_vectors(const System &system, const std::string &name, const Make &make)
{
  constexpr int n_vectors = 6, n_passes = 4;
  const Meter meter;
  const std::size_t n = system.discrete.vector_size();
  std::vector<decltype(make(n))> vectors;
  vectors.reserve(n_vectors);
  for (int k = 0; k < n_vectors; ++k)
    vectors.push_back(make(n));
  for (int pass = 0; pass < n_passes; ++pass)
    for (auto &vector : vectors)
      for (double &value : vector)
        ++value;
  meter.report("Vectors", name, *vectors.back().begin() == n_passes);
}
} // namespace

void compare_vectors(const System &system)
{
  measure_vectors(system, "bmz", [](const std::size_t n) { return Vector(n, 0.0); });
  measure_vectors(system, "deal.II's",
                  [](const std::size_t n)
                  { return dealii::LinearAlgebra::distributed::Vector<double>(n); });
}
} // namespace bmz
