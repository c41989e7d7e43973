#pragma once

#include <bmz/system/discrete_problem.h>
#include <bmz/warnings/extremes.h>

#include <optional>

namespace bmz
{
/// The bounds that the maximum principle derives from some data. A term `rate u = load` adds the
/// value load / rate to the range of u. Where the rate is not positive, u can grow without a bound.
struct DataBounds
{
  /// The values of load / rate.
  Range targets;
  /// The loads that no rate opposes.
  Range loads{0, 0};
  /// The most negative rate, with its sign turned.
  double growth = 0;
};

/// One term `rate u = load`: c u = f in the cells, α u = g on a boundary, or a given value.
class Term
{
public:
  /// Sites with the same data. Data that use the normal have a group for each normal.
  struct Group
  {
    std::vector<Site> sites;
    Field rate, load;
  };

  /// The @p mesh must outlive the term. All ranks must agree on whether the data @p change in time.
  /// One group with a constant rate and a formula for its load may have a @p box around its sites.
  Term(const LocalMesh &mesh, std::vector<Group> groups, bool change, MPI_Comm comm,
       std::vector<Point> box = {});

  bool varies_in_time() const { return change; }

  /// Over all ranks, from the first of the ascending @p times to the last. Collective.
  DataBounds bounds(const std::vector<double> &times);
  /// The same for the range of another @p field on the term's sites.
  Range range_of(const Field &field, const std::vector<double> &times) const;
  /// The least height of a site's cell over that site, which must be a side. Collective.
  double least_height();
  /// The least of the diffusion among the @p coefficients. Collective.
  double least_diffusion(const CoefficientFields &coefficients, const std::vector<double> &times);

private:
  std::optional<DataBounds> bounds_of_one_sign(const std::vector<double> &times) const;
  Range search(const Group &group, const Quantity &quantity,
               const std::vector<const Field *> &fields, std::vector<double> times) const;
  Range over_groups(const std::function<Range(const Group &)> &range_in) const;

  const LocalMesh &mesh;
  std::vector<Group> groups;
  bool change;
  MPI_Comm comm;
  std::vector<Point> box;
  std::optional<DataBounds> known;
  std::optional<double> known_height, known_diffusion;
};

/// A @p value that is given in the own cells, and the equation's source with its reaction.
/// They look only at the cells whose id is a multiple of @p stride.
Term cell_value_term(const DiscreteProblem &discrete, const Field &value, unsigned stride);
Term source_term(const DiscreteProblem &discrete, unsigned stride);
/// One for each of the problem's conditions. That of a Flux leaves out what the flow does there.
std::vector<Term> boundary_terms(const DiscreteProblem &discrete);
} // namespace bmz
