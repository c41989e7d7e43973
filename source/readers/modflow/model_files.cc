#include "model_files.h"

#include <bmz/base/file.h>
#include <bmz/base/limits.h>
#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/readers/modflow.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace bmz::modflow
{
namespace fs = std::filesystem;

bool is_there(const fs::path &path)
{
  std::error_code ignored;
  return fs::exists(path, ignored);
}

fs::path find_in(const fs::path &folder, std::string name)
{
  std::replace(name.begin(), name.end(), '\\', '/');
  fs::path path = folder;
  for (const fs::path &piece : fs::path(name))
  {
    fs::path next = path / piece;
    std::error_code error;
    if (!is_there(next))
      for (fs::directory_iterator entry(path.empty() ? "." : path, error), end;
           !error && entry != end; entry.increment(error))
        if (lower_case(entry->path().filename().string()) == lower_case(piece.string()))
          next = path / entry->path().filename();
    path = next;
  }
  return path;
}

Words words_of(std::string_view line)
{
  constexpr std::string_view blanks = " \t\r,";
  Words words;
  while (true)
  {
    line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
    if (line.empty() || line[0] == '#' || line[0] == '!' || starts_with(line, "//"))
      return words;
    const bool quoted = line[0] == '\'' || line[0] == '"';
    const std::string_view ends = quoted ? line.substr(0, 1) : blanks;
    line.remove_prefix(quoted ? 1 : 0);
    words.emplace_back(line.substr(0, line.find_first_of(ends)));
    line.remove_prefix(std::min(words.back().size() + 1, line.size()));
  }
}

namespace
{
bool is_same_file(const fs::path &a, const fs::path &b)
{
  std::error_code ignored;
  return fs::equivalent(a, b, ignored);
}

/// The lines between BEGIN @p name and END, each with its first word in lower case.
std::vector<Words> block_of(std::string_view text, const std::string_view name)
{
  std::vector<Words> lines;
  bool inside = false;
  while (!text.empty())
  {
    Words words = words_of(take_line(text));
    if (words.empty())
      continue;
    words[0] = lower_case(words[0]);
    if (inside && words[0] == "end")
      break;
    if (inside)
      lines.push_back(std::move(words));
    else
      inside = words[0] == "begin" && words.size() > 1 && lower_case(words[1]) == name;
  }
  return lines;
}

std::string text_of(const fs::path &path, const std::string &place)
{
  return to_utf8(read_file(path.string(), place, limits::table_file_bytes), path.string());
}

/// The options of a package, whose file may be huge, or missing where only results were copied.
std::vector<Words> options_of(const fs::path &path)
{
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) ? block_of(first_bytes(path, 1 << 16), "options")
                                            : std::vector<Words>();
}

/// The file of the option "@p keyword FILEOUT file", or an empty path.
fs::path file_out(const std::vector<Words> &options, const std::string_view keyword,
                  const fs::path &folder)
{
  for (const Words &words : options)
    if (words.size() > 2 && words[0] == keyword && lower_case(words[1]) == "fileout")
      return find_in(folder, words[2]);
  return {};
}

std::vector<double> read_periods(const std::string &simulation, const fs::path &folder)
{
  std::vector<double> periods;
  for (const Words &timing : block_of(simulation, "timing"))
    if (timing.size() > 1 && is_there(find_in(folder, timing[1])))
      for (const Words &words : block_of(text_of(find_in(folder, timing[1]), ""), "perioddata"))
      {
        const std::optional<double> length = to_number(words[0]);
        if (!length)
          return {};
        periods.push_back(*length);
      }
  return periods;
}

struct FlowModel
{
  fs::path name_file;
  ModelFiles files;
  /// Why its results cannot be read, if so.
  std::string fault;
};

FlowModel read_name_file(const fs::path &folder, const std::string &name, const std::string &place)
{
  FlowModel model{find_in(folder, name), {}, {}};
  ModelFiles &files = model.files;
  for (const Words &words : block_of(text_of(model.name_file, place), "packages"))
  {
    if (words.size() < 2)
      continue;
    const std::string type = words[0].substr(0, words[0].find('6'));
    const fs::path path = find_in(folder, words[1]);
    files.packages.push_back(
        {boost::to_upper_copy(type), words.size() > 2 ? boost::to_upper_copy(words[2]) : ""});
    if (type == "dis" || type == "disv" || type == "disu")
    {
      const std::vector<Words> options = options_of(path);
      files.grid = file_out(options, "grb6", folder).string();
      if (files.grid.empty())
        files.grid = find_in(folder, words[1] + ".grb").string();
      if (std::find(options.begin(), options.end(), Words{"nogrb"}) != options.end())
        model.fault = fmt::format("{}: the option NOGRB leaves the model without a grid file. "
                                  "Remove it, and run the flow model again.",
                                  path.string());
    }
    else if (type == "ic")
      files.initial_heads = path.string();
    else if (type == "oc")
    {
      const std::vector<Words> options = block_of(text_of(path, place), "options");
      files.budget = file_out(options, "budget", folder).string();
      files.heads = file_out(options, "head", folder).string();
    }
  }
  if (files.grid.empty())
    model.fault = model.name_file.string() + ": there is no package DIS6, DISV6 or DISU6.";
  else if (files.budget.empty())
    model.fault = model.name_file.string() +
                  ": the model saves no budget. Give it SAVE_FLOWS, and its output control (OC6) "
                  "BUDGET FILEOUT and SAVE BUDGET ALL.";
  return model;
}

std::vector<FlowModel> read_flow_models(const fs::path &simulation, const std::string &place)
{
  const std::string text = text_of(simulation, place);
  std::vector<FlowModel> models;
  for (const Words &words : block_of(text, "models"))
    if (words[0] == "gwf6" && words.size() > 1)
    {
      models.push_back(read_name_file(simulation.parent_path(), words[1], simulation.string()));
      models.back().files.periods = read_periods(text, simulation.parent_path());
    }
  return models;
}

ModelFiles files_of(const FlowModel &model)
{
  if (!model.fault.empty())
    throw InputError(model.fault);
  return model.files;
}

ModelFiles only_flow_model(const fs::path &simulation, const std::string &place)
{
  const std::vector<FlowModel> models = read_flow_models(simulation, place);
  if (models.empty())
    throw InputError(simulation.string() +
                     ": the block MODELS lists no flow model (GWF6). Name the "
                     "simulation that computed the flow.");
  if (models.size() == 1)
    return files_of(models[0]);
  Words names;
  for (const FlowModel &model : models)
    names.push_back(model.name_file.filename().string());
  throw InputError(fmt::format("{}: there are several flow models: {}. Name the name file or the "
                               ".grb file of one.",
                               simulation.string(), fmt::join(names, ", ")));
}

/// Without a simulation, NAME.dis.grb has its results in files such as NAME.cbc and NAME.hds.
ModelFiles files_beside(const fs::path &grid)
{
  const auto sibling = [&](const Words &extensions)
  {
    for (const std::string &extension : extensions)
      if (const fs::path path =
              find_in(grid.parent_path(), grid.stem().stem().string() + extension);
          is_there(path))
        return path.string();
    return std::string();
  };
  ModelFiles files;
  files.grid = grid.string();
  files.budget = sibling({".cbc", ".cbb", ".bud", ".ccf"});
  files.heads = sibling({".hds", ".hed", ".bhd"});
  if (files.budget.empty())
    throw InputError(fmt::format("{}: no mfsim.nam beside it lists this grid, and there is no "
                                 "budget file {}.cbc, .cbb, .bud or .ccf.",
                                 files.grid, grid.stem().stem().string()));
  return files;
}
} // namespace

ModelFiles find_model_files(const Entry &file)
{
  const fs::path path = file.text;
  if (std::error_code ignored; fs::is_directory(path, ignored))
    return only_flow_model(find_in(path, "mfsim.nam"), file.place);
  if (!is_there(path))
    throw InputError(
        fmt::format("{}: cannot read '{}': the file does not exist.", file.place, file.text));
  if (lower_case(path.filename().string()) == "mfsim.nam")
    return only_flow_model(path, file.place);

  // A model's files lie in the simulation's folder, or in a folder of their own within it.
  for (const fs::path &folder : {path.parent_path(), path.parent_path() / ".."})
    if (const fs::path simulation = find_in(folder, "mfsim.nam"); is_there(simulation))
      for (const FlowModel &model : read_flow_models(simulation, file.place))
        if (is_same_file(path, model.name_file) || is_same_file(path, model.files.grid))
          return files_of(model);
  if (lower_case(path.extension().string()) == ".grb")
    return files_beside(path);
  throw InputError(fmt::format("{}: no mfsim.nam beside it lists it as a flow model (GWF6). Only "
                               "models of MODFLOW 6 can be read: mf5to6 converts older ones.",
                               file.text));
}
} // namespace bmz::modflow

bool bmz::is_modflow_model(const std::string &path)
{
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    return modflow::is_there(modflow::find_in(path, "mfsim.nam"));
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  return extension == ".nam" || extension == ".grb";
}
