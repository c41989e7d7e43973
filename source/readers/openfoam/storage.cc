#include "storage.h"

#include "dictionary.h"

#include <bmz/error.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <memory>

namespace bmz::foam
{
namespace fs = std::filesystem;

namespace
{
constexpr std::string_view collated_kind = "decomposedBlockData";

/// The bytes of a file, which may be compressed, up to the chunk that makes them @p enough.
std::string unpacked(const fs::path &path, const std::uint64_t enough)
{
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file)
    fail(path, "the file cannot be opened");
  std::string bytes;
  std::vector<char> chunk(std::min<std::uint64_t>(enough, 1 << 16));
  while (bytes.size() < enough)
  {
    const int count = gzread(file.get(), chunk.data(), chunk.size());
    int error = Z_OK;
    gzerror(file.get(), &error);
    if (error != Z_OK)
      fail(path, "the compressed file is cut off or damaged");
    if (count <= 0)
      break;
    bytes.append(chunk.data(), count);
  }
  return bytes;
}

std::string contents_of(const fs::path &path)
{
  if (path.extension() != ".gz")
    return read_file(path, "", limits::mesh_file_bytes);
  std::string bytes = unpacked(path, limits::mesh_file_bytes);
  if (bytes.size() >= limits::mesh_file_bytes)
    fail(path, fmt::format("it unpacks to more than the limit of {} bytes", bytes.size()));
  return bytes;
}

void require_header(Scanner &in)
{
  if (!read_header(in))
    in.fail_to_find("the header FoamFile");
}

/// The folders processorN, or those called processorsN or processorsN_FIRST-LAST.
std::vector<Storage::Folder> processor_folders(const fs::path &root, const bool collated)
{
  std::map<int, Storage::Folder> by_rank;
  for (const std::string &name : names_in(root))
  {
    int n = 0, first = 0, last = 0;
    char rest = 0;
    if (!collated && std::sscanf(name.c_str(), "processor%6d%c", &n, &rest) == 1)
      by_rank[n] = {root / name, 0};
    if (collated && std::sscanf(name.c_str(), "processors%6d%c", &n, &rest) == 1 && n > 0)
      by_rank[0] = {root / name, n};
    if (collated &&
        std::sscanf(name.c_str(), "processors%6d_%6d-%6d%c", &n, &first, &last, &rest) == 3 &&
        first <= last)
      by_rank[first] = {root / name, last - first + 1};
  }
  std::vector<Storage::Folder> folders;
  folders.reserve(by_rank.size());
  for (const auto &[rank, folder] : by_rank)
    folders.push_back(folder);
  return folders;
}

std::vector<Time> times_with(const Storage &storage, const std::string &field)
{
  std::vector<Time> times;
  for (const Time &time : storage.times)
    if (storage.has(time.name + '/' + field) && (times.empty() || times.back().value < time.value))
      times.push_back(time);
  return times;
}

/// The times that a run can take.
std::vector<Time> usable_times(const Storage &storage)
{
  std::vector<Time> times = times_with(storage, storage.has_phi ? "phi" : "U");
  if (times.empty())
    times.push_back(storage.times.empty() ? Time{"0", 0} : storage.times[0]);
  return times;
}

void take_times(Storage &storage, const TimeChoice &choice)
{
  for (const std::string &name : names_in(storage.folders[0].path))
    if (const std::optional<double> value = to_number(name))
      storage.times.push_back({name, *value});
  std::stable_sort(storage.times.begin(), storage.times.end(),
                   [](const Time &a, const Time &b) { return a.value < b.value; });
  storage.has_phi = !times_with(storage, "phi").empty();

  const std::vector<Time> usable = usable_times(storage);
  for (const Time &time : usable)
    if (const double slack = 1e-12 * std::abs(time.value);
        choice.kind == TimeChoice::Kind::between
            ? choice.first - slack <= time.value && time.value <= choice.last + slack
            : choice.kind == TimeChoice::Kind::all || &time == &usable.back())
      storage.taken.push_back(time);
}

[[noreturn]] void fail_without_mesh(const fs::path &root)
{
  if (std::error_code error; !is_directory(root, error))
    fail(root, "the case's folder does not exist");
  fail(root, "the case has no mesh in constant/polyMesh. Run blockMesh or another mesher first");
}
} // namespace

fs::path stored_file(const fs::path &path)
{
  for (const fs::path &candidate : {path, fs::path(path.string() + ".gz")})
    if (std::error_code error; is_regular_file(candidate, error))
      return candidate;
  return {};
}

std::vector<std::string> names_in(const fs::path &folder)
{
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error))
    names.push_back(entry->path().filename());
  std::sort(names.begin(), names.end());
  return names;
}

std::vector<double> Storage::run_times() const
{
  std::vector<double> values;
  for (const Time &time : taken)
    values.push_back(time.value - taken[0].value);
  return values;
}

bool Storage::has(const std::string &name) const
{
  return !stored_file(path_of(name)).empty();
}

void Storage::read(const std::string &name,
                   const std::function<void(std::size_t, Scanner &)> &visit) const
{
  std::size_t rank = 0;
  for (const Folder &folder : folders)
  {
    const fs::path path = stored_file(folder.path / name);
    if (path.empty())
      fail(folder.path / name, "the file is missing");
    const std::string bytes = contents_of(path);
    Scanner in(bytes, path);
    require_header(in);
    if ((in.header.kind == collated_kind) != (folder.n_collated > 0))
      fail(path, "collated files belong in a folder processorsN, and no others do");
    if (folder.n_collated == 0)
      visit(rank++, in);

    Header header;
    for (int b = 0; b < folder.n_collated; ++b)
    {
      const std::size_t size = in.count();
      in.expect('(');
      Scanner block(in.bytes(size), fmt::format("{} (processor {})", path.string(), rank));
      in.expect(')');
      if (b == 0)
        require_header(block);
      else if (!read_header(block))
        block.header = header;
      header = block.header;
      visit(rank++, block);
    }
  }
}

std::optional<Preview> preview(const fs::path &path)
{
  const fs::path file = stored_file(path);
  if (file.empty())
    return std::nullopt;
  std::optional<Preview> found;
  try
  {
    const std::string start = unpacked(file, 1 << 13);
    Scanner in(start, file);
    require_header(in);
    if (in.header.kind == collated_kind)
    {
      in.count();
      in.expect('(');
      require_header(in);
    }
    found = {in.header};
    while (in.token() != "dimensions")
      continue;
    in.expect('[');
    found->has_mass = in.sees("1") || in.sees("kg") || in.sees("mass");
    return found;
  }
  catch (const InputError &)
  {
    return found;
  }
}

fs::path case_folder(const std::string &path)
{
  if (std::error_code error; fs::is_directory(path, error))
    return path;
  const fs::path parent = fs::path(path).parent_path();
  return parent.empty() ? "." : parent;
}

std::string mesh_folder(const Storage &storage, const std::string &file)
{
  for (auto time = storage.times.rbegin(); time != storage.times.rend(); ++time)
    if ((storage.taken.empty() || time->value <= storage.taken[0].value) &&
        storage.has(time->name + "/polyMesh/" + file))
      return time->name + "/polyMesh/";
  return "constant/polyMesh/";
}

Storage find_storage(const std::string &path, const TimeChoice &choice)
{
  const fs::path root = case_folder(path);
  for (const std::string &name : names_in(root / "constant"))
    if (!stored_file(root / "constant" / name / "polyMesh/faces").empty())
      fail(root, fmt::format("the case has several mesh regions, such as '{}', which bmz cannot "
                             "read. Copy the fluid's mesh and fields into a case of their own",
                             name));

  const auto merit = [](const Storage &s)
  {
    return std::tuple(s.has_phi, s.taken.empty() ? -HUGE_VAL : s.taken.back().value,
                      s.taken.size());
  };
  std::optional<Storage> best;
  for (const std::vector<Storage::Folder> &folders :
       {std::vector<Storage::Folder>{{root, 0}}, processor_folders(root, false),
        processor_folders(root, true)})
  {
    if (folders.empty())
      continue;
    Storage storage{root, folders, {}, {}};
    take_times(storage, choice);
    if (!names_in(storage.path_of(mesh_folder(storage, "faces"))).empty() &&
        (!best || merit(storage) > merit(*best)))
      best = std::move(storage);
  }
  if (!best)
    fail_without_mesh(root);
  if (best->taken.empty())
  {
    const std::vector<Time> usable = usable_times(*best);
    fail(root, fmt::format("Flow/Times asks for {} to {}, but none of the case's times{} lies "
                           "there. They run from {} to {}",
                           choice.first, choice.last, best->has_phi ? " with a phi" : "",
                           usable[0].name, usable.back().name));
  }
  return std::move(*best);
}
} // namespace bmz::foam
