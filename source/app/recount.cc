#include <bmz/app/recount.h>
#include <bmz/base/parallel.h>
#include <bmz/input/text.h>
#include <bmz/output/history.h>
#include <bmz/stepping/schemes.h>
#include <bmz/stepping/totals.h>

#include <cmath>

namespace bmz
{
namespace
{
/// A step as the runs that wrote format 1 took it: in one stage, whose rates the history has.
TimeStep one_stage_step(const Model &model, const double length, const double last_length)
{
  const Settings &settings = model.settings;
  const schemes::Span span = {0, length, length, length};
  const double ratio = last_length > 0 ? length / last_length : 0;
  if (settings.time.scheme != Scheme::crank_nicolson)
    return schemes::bdf2(span, settings.time.scheme == Scheme::bdf2 ? ratio : 0);
  const bool damped = settings.method.has_bubbles() && model.problem.coefficients.vary_in_time();
  return schemes::crank_nicolson(span, damped ? ratio : 0);
}

/// Takes the totals through the rows after the first, and says whether those lead to the @p state.
bool add_up(const Model &model, const std::filesystem::path &history, const State &state,
            Totals &passed, Totals &produced)
{
  std::uint64_t n_rows = 0;
  double time = 0, last_length = 0;
  bool whole = true;
  const auto take = [&](const Row &row)
  {
    std::vector<double> fluxes;
    double step = std::nan(""), production = std::nan("");
    for (const auto &[name, value] : row)
      if (starts_with(name, "flux ") || starts_with(name, "\"flux "))
        fluxes.push_back(value);
      else if (name == "production")
        production = value;
      else if (name == "step")
        step = value;
    // The faces that lie in no part have a column only if there are any.
    if (fluxes.size() + 1 == passed.values().size())
      fluxes.push_back(0);
    whole =
        whole && step == static_cast<double>(n_rows++) && fluxes.size() == passed.values().size();
    if (!whole || step == 0)
      return;
    const double length = row.front().second - std::exchange(time, row.front().second);
    const TimeStep taken = one_stage_step(model, length, std::exchange(last_length, length));
    passed.advance(taken, {fluxes});
    produced.advance(taken, {{production}});
  };
  read_history(history, state.time, take);
  double size = std::abs(produced.values()[0]);
  for (const double value : passed.values())
    size += std::abs(value);
  return whole && n_rows == state.step + 1 && std::isfinite(size);
}
} // namespace

bool recount_totals(const Model &model, const std::filesystem::path &history, State &state,
                    MPI_Comm comm)
{
  Totals passed(model.problem.boundary.part_names().size() + 1), produced(1);
  bool whole = false;
  on_first_rank(comm, [&] { whole = add_up(model, history, state, passed, produced); });
  if (!anywhere(whole, comm))
    return state.step == 0;
  passed.save(state.numbers, "passed");
  produced.save(state.numbers, "produced");
  for (const char *name : {"passed", "produced"})
    broadcast(state.numbers.lists[name], comm);
  return true;
}
} // namespace bmz
