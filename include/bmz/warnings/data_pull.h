#pragma once

#include <bmz/space/discretization.h>
#include <bmz/warnings/extremes.h>

#include <optional>

namespace bmz
{
/// What some data do to u. A term `rate u = load` pulls u toward load / rate. Where the rate is not
/// positive, nothing ends the pull.
struct Pull
{
  /// The values that u is pulled toward.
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
  /// The @p mesh must outlive the term.
  Term(const LocalMesh &mesh, std::vector<Site> sites, Field rate, Field load, MPI_Comm comm);

  bool varies_in_time() const { return rate.varies_in_time || load.varies_in_time; }

  /// Over all ranks, from the first of the ascending @p times to the last. Collective.
  Pull pull(const std::vector<double> &times);
  /// The same for the range of another @p field on the term's sites.
  Range range_of(const Field &field, const std::vector<double> &times) const;
  /// The least height of a site's cell over that site, which must be a side. Collective.
  double least_height() const;

private:
  Range search(const Quantity &quantity, const std::vector<const Field *> &fields,
               std::vector<double> times) const;

  const LocalMesh &mesh;
  std::vector<Site> sites;
  Field rate, load;
  MPI_Comm comm;
  std::optional<Pull> known;
};

/// A @p value that is given in the own cells, and the equation's source with its reaction.
Term cell_value_term(const Discretization &discretization, const Field &value);
Term source_term(const Discretization &discretization);
/// One for each of the problem's conditions.
std::vector<Term> boundary_terms(const Discretization &discretization);
} // namespace bmz
