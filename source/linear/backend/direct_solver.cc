// The direct solver is MUMPS, through its own interface. Amesos2 is often built without it, and
// then offers only KLU, which runs on one rank and takes several times as long.

#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/backend.h>

#include <dmumps_c.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>

namespace bmz::backend
{
namespace
{
/// The percentages of memory beyond MUMPS' estimate that pivoting may take, tried in turn.
constexpr std::array<int, 3> pivoting_rooms = {40, 400, 4000};

enum Job
{
  finish = -2,
  start = -1,
  analysis = 1,
  factorization = 2,
  solution = 3
};

enum class Outcome
{
  done,
  singular,
  /// Pivoting has outgrown the workspace that the analysis had planned.
  needs_room,
  needs_memory,
  other
};

/// What INFOG(1) means, by the section "Error and warning diagnostics" of MUMPS' manual.
Outcome outcome_of(const int code)
{
  const auto is = [code](const std::initializer_list<int> codes)
  { return std::count(codes.begin(), codes.end(), code) > 0; };
  // -2 and -16 stand for a matrix without entries.
  return code >= 0                                    ? Outcome::done
         : is({-2, -6, -10, -16})                     ? Outcome::singular
         : is({-8, -9, -11, -12, -14, -15, -17, -20}) ? Outcome::needs_room
         : is({-5, -7, -13, -19})                     ? Outcome::needs_memory
                                                      : Outcome::other;
}
} // namespace

struct DirectSolver::Implementation
{
  Implementation(const Rows &matrix, const bool planar)
      : comm(matrix.comm), n_rows(static_cast<int>(matrix.indices.size()))
  {
    mumps.comm_fortran = MPI_Comm_c2f(comm);
    mumps.par = 1; // The first rank works too
    run(start);
    for (const int stream : {1, 2, 3})
      control(stream) = -1;
    control(6) = 0; // The diagonal is a good place for pivots
    if (planar)
      control(7) = 2; // Minimum fill, which is found far sooner than a dissection
    control(8) = 0;   // The rows are scaled already
    control(18) = 3;  // Each rank brings its own entries
    gather_indices(matrix.indices);
  }
  Implementation(const Implementation &) = delete;
  Implementation &operator=(const Implementation &) = delete;
  ~Implementation() { run(finish); }

  MUMPS_INT &control(const int number) { return mumps.icntl[number - 1]; }

  Outcome run(const Job job)
  {
    mumps.job = job;
    dmumps_c(&mumps);
    return outcome_of(mumps.infog[0]);
  }

  /// Reports the last job's failure. All ranks have the same codes.
  [[noreturn]] void fail() const
  {
    const Outcome outcome = outcome_of(mumps.infog[0]);
    throw RunError(fmt::format(
        "The direct solver {} (MUMPS: INFOG(1) = {}, INFOG(2) = {}).{}",
        outcome == Outcome::needs_memory ? "is out of memory"
        : outcome == Outcome::needs_room ? "has too little workspace for its pivoting"
                                         : "has failed",
        mumps.infog[0], mumps.infog[1],
        outcome == Outcome::other ? "" : " Use more memory or more machines, or fewer cells."));
  }

  /// The first rank holds the load and the solution.
  void gather_indices(const std::vector<int> &own)
  {
    if (sum(n_rows, comm) >= std::numeric_limits<int>::max())
      throw RunError("The linear system is too large for the direct solver's 32-bit indices.");
    counts = gather(n_rows, comm);
    starts = {0};
    for (const int count : counts)
      starts.push_back(starts.back() + count);
    indices.resize(this_rank(comm) == 0 ? starts.back() : 0);
    MPI_Gatherv(own.data(), n_rows, MPI_INT, indices.data(), counts.data(), starts.data(), MPI_INT,
                0, comm);
    mumps.n = indices.empty() ? 0 : *std::max_element(indices.begin(), indices.end()) + 1;
  }

  /// MUMPS counts from 1.
  void copy(const Rows &matrix)
  {
    std::size_t size = 0;
    matrix.for_each([&](int /*k*/, const Rows::Row &row) { size += row.columns.size(); });
    rows.resize(size);
    columns.resize(size);
    values.resize(size);
    std::size_t p = 0;
    matrix.for_each(
        [&](const int k, const Rows::Row &row)
        {
          for (std::size_t j = 0; j < row.columns.size(); ++j, ++p)
          {
            rows[p] = matrix.indices[k] + 1;
            columns[p] = row.columns[j] + 1;
            values[p] = row.values[j];
          }
        });
    mumps.nnz_loc = static_cast<MUMPS_INT8>(size);
    mumps.irn_loc = rows.data();
    mumps.jcn_loc = columns.data();
    mumps.a_loc = values.data();
  }

  MPI_Comm comm;
  int n_rows;
  DMUMPS_STRUC_C mumps{};
  bool analyzed = false;
  LargeVector<MUMPS_INT> rows, columns;
  Vector values;
  /// All ranks' rows, in turn.
  std::vector<int> counts, starts, indices;
};

DirectSolver::DirectSolver(const int dim) : dim(dim) {}
DirectSolver::~DirectSolver() = default;

bool DirectSolver::factorize(const Rows &matrix)
{
  if (!self)
    self = std::make_unique<Implementation>(matrix, dim < 3);
  collectively(matrix.comm, [&] { self->copy(matrix); });
  // An analysis that was made for other values may not fit these, whatever the code says.
  if (self->analyzed && self->run(factorization) == Outcome::done)
    return true;
  for (const int room : pivoting_rooms)
  {
    self->control(14) = room;
    Outcome outcome = self->run(analysis);
    self->analyzed = outcome == Outcome::done;
    if (self->analyzed)
      outcome = self->run(factorization);
    if (outcome == Outcome::done || outcome == Outcome::singular)
      return outcome == Outcome::done;
    if (outcome != Outcome::needs_room)
      break;
  }
  self->fail();
}

void DirectSolver::solve(double *values)
{
  const std::vector<int> &indices = self->indices;
  Vector listed(indices.size()), whole(indices.empty() ? 0 : self->mumps.n, 0.0);
  MPI_Gatherv(values, self->n_rows, MPI_DOUBLE, listed.data(), self->counts.data(),
              self->starts.data(), MPI_DOUBLE, 0, self->comm);
  for (std::size_t k = 0; k < indices.size(); ++k)
    whole[indices[k]] += listed[k];
  self->mumps.rhs = whole.data();
  if (self->run(solution) != Outcome::done)
    self->fail();
  for (std::size_t k = 0; k < indices.size(); ++k)
    listed[k] = whole[indices[k]];
  MPI_Scatterv(listed.data(), self->counts.data(), self->starts.data(), MPI_DOUBLE, values,
               self->n_rows, MPI_DOUBLE, 0, self->comm);
}

std::string DirectSolver::name()
{
  return "MUMPS";
}
} // namespace bmz::backend
