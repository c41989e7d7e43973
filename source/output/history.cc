#include <bmz/input/text.h>
#include <bmz/output/history.h>
#include <bmz/output/summary.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <unordered_map>

namespace bmz
{
namespace
{
/// The fields of a header, each with its quotes.
std::vector<std::string> fields_of(const std::string_view header)
{
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char c : header)
  {
    quoted = quoted != (c == '"');
    if (c == ',' && !quoted)
      fields.emplace_back();
    else
      fields.back() += c;
  }
  return fields;
}

/// Reads a line that has its end.
bool read_whole_line(std::istream &stream, std::string &line)
{
  return std::getline(stream, line) && !stream.eof();
}
} // namespace

std::string csv_field(const std::string_view text)
{
  std::string field;
  const std::string_view visible = trim(text);
  if (!visible.empty() && std::string_view("=+-@").find(visible[0]) != std::string_view::npos)
    field = "'";
  for (const char c : text)
  {
    // Some spreadsheets split at a semicolon or a tab whatever the quotes say.
    const bool splits = c == ';' || static_cast<unsigned char>(c) < ' ';
    field.append(c == '"' ? 2 : 1, splits ? ' ' : c);
  }
  return field.find_first_of(",\"") == std::string::npos ? field : '"' + field + '"';
}

Row history_row(const Settings &settings, const std::uint64_t step, const double time,
                const Measures &measures, const std::uint64_t iterations)
{
  Row row = {{"time", time},
             {"min", measures.min},
             {"max", measures.max},
             {"integral", measures.integral}};
  for (std::size_t i = 0; i < measures.probes.size(); ++i)
  {
    const Point &p = settings.output.probes[i];
    row.emplace_back(
        fmt::format("probe {} ({})", i + 1, fmt::join(p.begin(), p.begin() + settings.dim, " ")),
        measures.probes[i]);
  }
  if (measures.errors)
    for (const auto &[name, norm] : error_norms)
      row.emplace_back(name, *measures.errors.*norm);
  for (const auto &[part, flux] : measures.fluxes)
    row.emplace_back("flux " + part, flux);
  for (const auto &[name, term] : balance_terms)
    row.emplace_back(name, measures.*term);
  row.emplace_back("step", step);
  row.emplace_back("iterations", iterations);
  for (const auto &[part, amount] : measures.passed)
    row.emplace_back("passed " + part, amount);
  row.emplace_back("produced", measures.produced);
  for (std::size_t k = 0; k < measures.wells.size(); ++k)
  {
    const WellDraw &well = measures.wells[k];
    const std::string name = well.name.empty()
                                 ? fmt::format("{} ({})", k + 1, fmt::join(well.position, " "))
                                 : well.name;
    row.emplace_back("draw " + name, well.draw);
    row.emplace_back("drawn " + name, well.drawn);
    if (!well.name.empty())
      row.insert(row.end(), {{"flow " + name, well.flow}, {"mean " + name, well.mean}});
  }
  for (const WellDraw &zone : measures.zones)
    row.insert(row.end(), {{"draw " + zone.name, zone.draw}, {"drawn " + zone.name, zone.drawn}});
  for (const auto &[package, amount] : measures.entered)
    row.emplace_back("entered " + package, amount);
  for (std::size_t k = 0; settings.flow.model == FlowModel::stored && k < measures.flows.size();
       ++k)
    row.emplace_back("flow " + measures.flows[k].first, measures.flows[k].second);
  for (const InterfaceFlux &interface : measures.interfaces)
  {
    row.emplace_back("flux " + interface.name, interface.flux);
    row.emplace_back("passed " + interface.name, interface.passed);
  }
  // A mesh of one region would repeat the columns of the whole.
  for (std::size_t k = 0; measures.regions.size() > 1 && k < measures.regions.size(); ++k)
  {
    row.emplace_back("integral " + measures.regions[k].name, measures.regions[k].integral);
    row.emplace_back("production " + measures.regions[k].name, measures.regions[k].production);
  }
  // The other methods know these only at the end.
  for (std::size_t k = 0; settings.method.name == Method::dg && k < measures.means.size(); ++k)
    row.emplace_back("mean " + measures.means[k].first, measures.means[k].second);
  for (const Measures &own : measures.species)
    for (const auto &[name, value] : history_row(settings, step, time, own, iterations))
      if (name != "time" && name != "step" && name != "iterations")
        row.emplace_back(own.name + ": " + name, value);
  for (std::size_t k = 0; k < measures.reactions.size(); ++k)
  {
    const ReactionTotal &reaction = measures.reactions[k];
    row.emplace_back(fmt::format("rate {} ({})", k + 1, reaction.equation), reaction.rate);
    row.emplace_back(fmt::format("extent {} ({})", k + 1, reaction.equation), reaction.extent);
  }
  return row;
}

void read_history(const std::filesystem::path &path, const double time,
                  const std::function<void(const Row &)> &take)
{
  std::ifstream stream(path);
  std::string line;
  read_whole_line(stream, line);
  const std::vector<std::string> columns = fields_of(line);
  while (read_whole_line(stream, line))
  {
    std::vector<std::string> fields = fields_of(line);
    fields.resize(columns.size());
    Row row;
    for (std::size_t i = 0; i < columns.size(); ++i)
      row.emplace_back(columns[i], to_number(fields[i]).value_or(std::nan("")));
    if (!(row.front().second <= time))
      return;
    take(row);
  }
}

History::History(std::filesystem::path path_, const double time) : path(std::move(path_))
{
  std::ifstream old(path);
  if (std::string header; read_whole_line(old, header))
  {
    columns = fields_of(header);
    rewrite(time);
  }
}

void History::rewrite(const double time)
{
  AtomicFile fresh(path);
  std::string text = fmt::format("{}\n", fmt::join(columns, ","));
  std::ifstream old(path);
  std::string line;
  read_whole_line(old, line);
  while (read_whole_line(old, line))
  {
    const auto row_time = to_number(line.substr(0, line.find(',')));
    if (!row_time || *row_time > time)
      break;
    last = row_time;
    text += line;
    for (std::size_t n = std::count(line.begin(), line.end(), ',') + 1; n < columns.size(); ++n)
      text += ",nan";
    text += '\n';
  }
  fresh.append(text);
  fresh.sync();
  fresh.commit();
  file.emplace(path);
}

void History::append(const Row &row)
{
  const std::size_t n_old_columns = columns.size();
  std::unordered_map<std::string, std::size_t> indices;
  for (std::size_t i = 0; i < columns.size(); ++i)
    indices[columns[i]] = i;

  std::vector<double> values(columns.size(), std::nan(""));
  for (const auto &[name, value] : row)
    if (std::string field = csv_field(name); indices.count(field) != 0)
      values[indices[field]] = value;
    else
    {
      columns.push_back(std::move(field));
      values.push_back(value);
    }

  const double time = row.front().second;
  if (columns.size() > n_old_columns)
    rewrite(time);
  file->append(fmt::format("{}\n", fmt::join(values, ",")));
  last = time;
}

void History::sync()
{
  if (file)
    file->sync();
}
} // namespace bmz
