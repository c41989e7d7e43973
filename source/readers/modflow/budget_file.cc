#include "budget_file.h"

#include <bmz/input/text.h>
#include <bmz/mesh/digest.h>
#include <bmz/mesh/mesh_limits.h>

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

namespace bmz::modflow
{
namespace
{
std::string describe_term(const StepNumber &step, const Term &term)
{
  return fmt::format("the record {} of {}", term.package.empty() ? term.text : term.package,
                     step.describe());
}

/// The bytes of a value, or of a row: two numbers of nodes, the flow and the columns.
std::uint64_t item_bytes(const Term &term)
{
  return term.is_list ? 8 * (2 + term.columns.size()) : 8;
}
} // namespace

BudgetFile::BudgetFile(const std::string &path, const Grid &grid) : file(path), grid(grid)
{
  while (file.remaining() > 0)
    index_term();
  check_steps();
}

void BudgetFile::index_term()
{
  const std::string place =
      saved.empty()
          ? "the first record"
          : "what follows " + describe_term(saved.back().number, saved.back().terms.back());
  file.now_at(place);
  const auto numbers = file.read<std::array<int, 2>>();
  const StepNumber number{numbers[1], numbers[0]};
  Term term;
  term.text = file.read_text(16);
  const auto [n1, n2, minus_n3, method] = file.read<std::array<int, 4>>();
  const auto [length, time_in_period, end] = file.read<std::array<double, 3>>();
  if (number.period < 1 || number.step < 1 || n1 < 0 || n2 < 0 || minus_n3 >= 0 ||
      (method != 1 && method != 6) || !(length >= 0 && end >= 0 && std::isfinite(length + end)))
    throw file.error(place + " is not as in a budget file of MODFLOW 6");

  term.is_list = method == 6;
  file.now_at(describe_term(number, term));
  if (term.is_list)
  {
    file.read_text(48);
    term.package = file.read_text(16);
    const int n_values = file.read<int>();
    if (n_values < 1 || n_values > limits::modflow_columns + 1)
      throw file.error(fmt::format("{} has {} values in a row, and the limit is {}",
                                   describe_term(number, term), n_values,
                                   limits::modflow_columns + 1));
    for (int k = 1; k < n_values; ++k)
      term.columns.push_back(file.read_text(16));
    term.size = file.read<std::uint32_t>();
    file.now_at(describe_term(number, term));
  }
  const double size = -1.0 * n1 * n2 * minus_n3;
  const std::size_t expected = term.is_face_flows() ? grid.n_positions : grid.cell_of.size();
  if (!term.is_list && size != static_cast<double>(expected))
    throw file.error(
        fmt::format("{} has {} values, but the grid in {} needs {}. The two files come "
                    "from different models",
                    describe_term(number, term), size, grid.name, expected));
  if (!term.is_list)
    term.size = expected;
  term.offset = file.position();
  file.require(term.size, item_bytes(term));

  const std::uint64_t bytes = term.size * item_bytes(term);
  Digest next;
  next.add(digest);
  next.add(end);
  next.add_all(term.text + term.package);
  next.add_all(file.read<char>(std::min<std::uint64_t>(bytes, 4096)));
  digest = next.value();
  file.seek(term.offset + bytes);

  if (saved.empty() || !(saved.back().number == number))
  {
    if (!saved.empty() && end < saved.back().end)
      throw file.error(fmt::format("{} ends at the time {}, before {} does", number.describe(), end,
                                   saved.back().number.describe()));
    saved.push_back({number, length, end, {}});
  }
  saved.back().terms.push_back(std::move(term));
}

void BudgetFile::check_steps() const
{
  // Every step has the same lists, even empty ones. So a cut between two records shows too.
  const std::vector<Term> &last = saved.back().terms;
  if (saved.size() > 1)
  {
    const std::vector<Term> &before = saved[saved.size() - 2].terms;
    const Term &final = before.back();
    if (final.is_list &&
        std::none_of(last.begin(), last.end(),
                     [&](const Term &term)
                     { return term.text == final.text && term.package == final.package; }))
      throw file.error(fmt::format("the file is cut off before {}. Check that the flow model ran "
                                   "to its end, and that the file was copied whole",
                                   describe_term(saved.back().number, final)));
  }
  for (const SavedStep &step : saved)
    if (!grid.connections.empty() &&
        std::none_of(step.terms.begin(), step.terms.end(), std::mem_fn(&Term::is_face_flows)))
      throw file.error(fmt::format("{} has no flows between the cells (FLOW-JA-FACE). Put "
                                   "SAVE_FLOWS among the options of the model's name file",
                                   step.number.describe()));
}

void BudgetFile::go_to(const SavedStep &step, const Term &term)
{
  file.now_at(describe_term(step.number, term));
  file.seek(term.offset);
}

std::vector<double> BudgetFile::read_array(const SavedStep &step, const Term &term)
{
  go_to(step, term);
  std::vector<double> values = file.read<double>(term.size);
  if (!std::all_of(values.begin(), values.end(), [](const double v) { return std::isfinite(v); }))
    throw file.error(describe_term(step.number, term) + " has a flow that is not finite");
  return values;
}

CellList BudgetFile::read_list(const SavedStep &step, const Term &term)
{
  go_to(step, term);
  // The two numbers of a row take the room of one value.
  const std::size_t width = item_bytes(term) / 8;
  const std::vector<double> rows = file.read<double>(term.size * width);
  CellList list;
  for (const double *row = rows.data(); row != rows.data() + rows.size(); row += width)
  {
    int node = 0;
    std::memcpy(&node, row, sizeof node);
    const int cell = node >= 1 && node <= grid.layout.n_nodes() ? grid.cell_of[node - 1] : -1;
    // A stream's reach may lie over no cell.
    if (cell < 0 && row[1] == 0)
      continue;
    if (cell < 0 || !std::isfinite(row[1]))
      throw file.error(fmt::format("{} has the flow {} at node {}{}",
                                   describe_term(step.number, term), row[1], node,
                                   cell < 0 ? ", which is no active cell of " + grid.name : ""));
    list.cells.push_back(cell);
    list.values.insert(list.values.end(), row + 1, row + width);
  }
  return list;
}
} // namespace bmz::modflow
