#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/reactions/invariants.h>
#include <utility>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// Of a species' variance: what the others may leave unexplained. Round-off leaves 1e-15.
constexpr double unexplained = 1e-13;

double inner(const std::vector<double> &a, const std::vector<double> &b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void subtract(const double factor, const std::vector<double> &term, std::vector<double> &total)
{
  for (std::size_t i = 0; i < total.size(); ++i)
    total[i] -= factor * term[i];
}
} // namespace

/// Gram and Schmidt's method on the species, which keeps account of the weights.
Invariants::Invariants(const Table &values, std::vector<Range> species_ranges, MPI_Comm comm)
    : ranges(std::move(species_ranges))
{
  const double n_places = sum(static_cast<double>(values[0].size()), comm);
  const auto mean_product = [&](const std::vector<double> &a, const std::vector<double> &b)
  { return sum(inner(a, b), comm) / n_places; };
  Table basis, basis_weights;
  for (std::vector<double> rest : values)
  {
    const std::vector<double> ones(rest.size(), 1.0);
    const double mean = mean_product(rest, ones);
    subtract(mean, ones, rest);
    const double deviation = std::sqrt(mean_product(rest, rest));
    if (deviations.emplace_back(deviation > round_off::solves * std::abs(mean) ? deviation : 0) ==
        0)
      continue;
    std::vector<double> weights(values.size(), 0.0);
    weights[deviations.size() - 1] = 1;
    for (double &value : rest)
      value /= deviation;
    for (std::size_t k = 0; k < basis.size(); ++k)
    {
      const double part = mean_product(rest, basis[k]) / mean_product(basis[k], basis[k]);
      subtract(part, basis[k], rest);
      subtract(part, basis_weights[k], weights);
    }
    if (mean_product(rest, rest) < unexplained)
      add_normal(std::move(weights));
    else
    {
      basis.push_back(std::move(rest));
      basis_weights.push_back(std::move(weights));
    }
  }
}

void Invariants::add_normal(std::vector<double> weights)
{
  for (const std::vector<double> &normal : normals)
    subtract(inner(weights, normal), normal, weights);
  const double length = std::sqrt(inner(weights, weights));
  for (double &weight : weights)
    weight /= length;
  normals.push_back(std::move(weights));
}

/// Projects onto the sums and onto the ranges in turn.
void Invariants::restore(const Table &unlimited, Table &limited) const
{
  constexpr int most_rounds = 1000;
  const std::size_t n = deviations.size();
  std::vector<double> change(n);
  for (std::size_t place = 0; place < limited[0].size(); ++place)
    for (int round = 0; round < most_rounds; ++round)
    {
      for (std::size_t s = 0; s < n; ++s)
        change[s] =
            deviations[s] > 0 ? (limited[s][place] - unlimited[s][place]) / deviations[s] : 0;
      double moved = 0;
      for (std::size_t s = 0; s < n; ++s)
      {
        double excess = 0;
        for (const std::vector<double> &normal : normals)
          excess += inner(change, normal) * normal[s];
        double &value = limited[s][place];
        const double before = std::exchange(
            value, std::clamp(value - excess * deviations[s], ranges[s].low, ranges[s].high));
        moved = std::max(moved, deviations[s] > 0 ? std::abs(value - before) / deviations[s] : 0);
      }
      if (moved < unexplained)
        break;
    }
}
} // namespace bmz
