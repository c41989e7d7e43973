#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>

#include <BelosMultiVec.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>
#include <stdexcept>

namespace bmz::backend
{
/// Our own vectors as Belos' multivector. Each has room for the ghosts, so that an operator needs
/// no copy, and takes no memory until it is used.
class Columns final : public Belos::MultiVec<double>
{
  using Base = Belos::MultiVec<double>;
  using Dense = Teuchos::SerialDenseMatrix<int, double>;

public:
  struct Layout
  {
    MPI_Comm comm;
    int n_owned, n_local;
  };

  Columns(const Layout &layout, const int count) : layout(layout), columns(count)
  {
    for (std::shared_ptr<Vector> &column : columns)
      column = std::make_shared<Vector>();
  }

  static const Columns &of(const Base &base) { return static_cast<const Columns &>(base); }

  double *operator[](const int j) const
  {
    columns[j]->resize(layout.n_local);
    return columns[j]->data();
  }

  Columns *Clone(const int count) const override { return new Columns(layout, count); }
  Columns *CloneCopy() const override { return CloneCopy(all()); }
  Columns *CloneCopy(const std::vector<int> &index) const override
  {
    auto copy = std::make_unique<Columns>(layout, static_cast<int>(index.size()));
    for (int j = 0; j < copy->GetNumberVecs(); ++j)
      std::copy_n((*this)[index[j]], layout.n_owned, (*copy)[j]);
    return copy.release();
  }
  Columns *CloneViewNonConst(const std::vector<int> &index) override { return view(index); }
  const Columns *CloneView(const std::vector<int> &index) const override { return view(index); }

  /// Belos asks only to refuse a basis with more vectors than unknowns, where it converges sooner.
  std::ptrdiff_t GetGlobalLength() const override { return std::numeric_limits<int>::max(); }
  int GetNumberVecs() const override { return static_cast<int>(columns.size()); }

  /// this = alpha a b + beta this
  void MvTimesMatAddMv(const double alpha, const Base &a, const Dense &b,
                       const double beta) override
  {
    for (int j = 0; j < GetNumberVecs(); ++j)
      for_each_block(
          [&, y = (*this)[j]](const int first, const int last)
          {
            for (int i = first; i < last && beta != 1; ++i)
              y[i] = beta == 0 ? 0 : beta * y[i];
            for (int k = 0; k < a.GetNumberVecs(); ++k)
            {
              const double *const x = of(a)[k];
              const double factor = alpha * b(k, j);
              for (int i = first; i < last; ++i)
                y[i] += factor * x[i];
            }
          });
  }

  void MvAddMv(const double alpha, const Base &a, const double beta, const Base &b) override
  {
    for (int j = 0; j < GetNumberVecs(); ++j)
      std::transform(of(a)[j], of(a)[j] + layout.n_owned, of(b)[j], (*this)[j],
                     [=](const double x, const double y)
                     { return (alpha == 0 ? 0 : alpha * x) + (beta == 0 ? 0 : beta * y); });
  }

  void MvScale(const double alpha) override { MvScale(std::vector<double>(columns.size(), alpha)); }
  void MvScale(const std::vector<double> &alpha) override
  {
    for (int j = 0; j < GetNumberVecs(); ++j)
      std::for_each((*this)[j], (*this)[j] + layout.n_owned,
                    [factor = alpha[j]](double &x) { x *= factor; });
  }

  /// b = alpha aᵀ this
  void MvTransMv(const double alpha, const Base &a, Dense &b) const override
  {
    for (int j = 0; j < GetNumberVecs(); ++j)
    {
      std::vector<double> sums(a.GetNumberVecs(), 0.0);
      for_each_block(
          [&](const int first, const int last)
          {
            for (int k = 0; k < a.GetNumberVecs(); ++k)
              sums[k] += dot(of(a)[k] + first, (*this)[j] + first, last - first);
          });
      sum_each(sums, layout.comm);
      for (int k = 0; k < a.GetNumberVecs(); ++k)
        b(k, j) = alpha * sums[k];
    }
  }

  void MvDot(const Base &a, std::vector<double> &b) const override
  {
    for (int j = 0; j < GetNumberVecs(); ++j)
      b[j] = sum(dot(of(a)[j], (*this)[j], layout.n_owned), layout.comm);
  }

  void MvNorm(std::vector<double> &norms, const Belos::NormType type) const override
  {
    if (type != Belos::TwoNorm)
      throw std::logic_error("the Krylov vectors have only the Euclidean norm");
    MvDot(*this, norms);
    for (int j = 0; j < GetNumberVecs(); ++j)
      norms[j] = std::sqrt(norms[j]);
  }

  void SetBlock(const Base &a, const std::vector<int> &index) override
  {
    for (int j = 0; j < static_cast<int>(index.size()); ++j)
      std::copy_n(of(a)[j], layout.n_owned, (*this)[index[j]]);
  }

  void MvInit(const double value) override
  {
    for (int j = 0; j < GetNumberVecs(); ++j)
      std::fill_n((*this)[j], layout.n_owned, value);
  }

  /// Only solvers for several loads at once ask for this.
  void MvRandom() override { throw std::logic_error("the Krylov vectors cannot be random"); }

  void MvPrint(std::ostream &out) const override { out << columns.size() << " vectors\n"; }

private:
  static double dot(const double *x, const double *y, const int n)
  {
    constexpr int width = 8;
    std::array<double, width> sums{};
    const int whole = n / width * width;
    for (int i = 0; i < whole; i += width)
      for (int k = 0; k < width; ++k)
        sums[k] += x[i + k] * y[i + k];
    return std::inner_product(x + whole, x + n, y + whole,
                              std::accumulate(sums.begin(), sums.end(), 0.0));
  }

  /// A block of one vector stays in the cache while all the others pass.
  template <typename Visitor>
  void for_each_block(const Visitor &visit) const
  {
    constexpr int size = 8192;
    for (int first = 0, last = 0; first < layout.n_owned; first = last)
      visit(first, last = first + std::min(size, layout.n_owned - first));
  }

  std::vector<int> all() const
  {
    std::vector<int> index(columns.size());
    std::iota(index.begin(), index.end(), 0);
    return index;
  }

  Columns *view(const std::vector<int> &index) const
  {
    auto result = std::make_unique<Columns>(layout, 0);
    for (const int j : index)
      result->columns.push_back(columns[j]);
    return result.release();
  }

  Layout layout;
  std::vector<std::shared_ptr<Vector>> columns;
};
} // namespace bmz::backend
