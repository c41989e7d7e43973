#pragma once

#include <bmz/base/bytes.h>

#include <fmt/core.h>

#include <array>
#include <map>
#include <string>
#include <vector>

/// Small binary files, laid out as in MODFLOW 6's description of its input and output.
namespace bmz::samples
{
using Ints = std::vector<int>;
using Reals = std::vector<double>;

class GridFile
{
public:
  explicit GridFile(std::string kind) : kind(std::move(kind)) { place(0, 0, 0); }

  void set(const std::string &name, const Ints &values)
  {
    arrays[name] = {fmt::format("INTEGER NDIM 1 {}", values.size()), std::string(bytes_of(values))};
  }
  void set(const std::string &name, const Reals &values)
  {
    arrays[name] = {fmt::format("DOUBLE NDIM 1 {}", values.size()), std::string(bytes_of(values))};
  }
  void place(const double x, const double y, const double angle)
  {
    set("XORIGIN", Reals{x});
    set("YORIGIN", Reals{y});
    set("ANGROT", Reals{angle});
  }
  /// Sets an array of lists, and the array of where they start.
  void set_lists(const std::string &starts_name, const std::string &name,
                 const std::vector<Ints> &lists)
  {
    Ints starts{1}, items;
    for (const Ints &list : lists)
    {
      items.insert(items.end(), list.begin(), list.end());
      starts.push_back(static_cast<int>(items.size()) + 1);
    }
    set(starts_name, starts);
    set(name, items);
  }

  std::string bytes() const
  {
    std::string head = fmt::format("GRID {:44}\n{:49}\nNTXT {:<44}\n{:49}\n", kind, "VERSION 1",
                                   arrays.size(), "LENTXT 40"),
                data;
    for (const auto &[name, array] : arrays)
    {
      head += fmt::format("{:39}\n", name + " " + array[0]);
      data += array[1];
    }
    return head + data;
  }

private:
  std::string kind;
  std::map<std::string, std::array<std::string, 2>> arrays;
};

/// The first step of a period.
struct ModflowStep
{
  int period = 1;
  double length = 1, end = 1;

  std::string header(const std::string &text, const int size, const int method) const
  {
    return fmt::format("{}{:>16}{}{}", bytes_of(Ints{1, period}), text,
                       bytes_of(Ints{size, 1, -1, method}), bytes_of(Reals{length, length, end}));
  }

  std::string array(const std::string &text, const Reals &values) const
  {
    return header(text, static_cast<int>(values.size()), 1) + std::string(bytes_of(values));
  }

  /// A row has the node, the flow, and the value of the @p column if there is one.
  std::string list(const std::string &text, const std::string &package,
                   const std::vector<Reals> &rows, const std::string &column = "") const
  {
    std::string bytes =
        header(text, 1, 6) + fmt::format("{0:16}{0:16}{0:16}{1:16}", "FLOW", package);
    bytes += bytes_of(Ints{column.empty() ? 1 : 2});
    bytes += column.empty() ? "" : fmt::format("{:16}", column);
    bytes += bytes_of(Ints{static_cast<int>(rows.size())});
    for (const Reals &row : rows)
    {
      bytes += bytes_of(Ints{static_cast<int>(row[0]), 1});
      bytes += bytes_of(row).substr(sizeof(double));
    }
    return bytes;
  }

  std::string heads(const int layer, const Reals &values) const
  {
    return fmt::format("{}{}{:16}{}{}", bytes_of(Ints{1, period}), bytes_of(Reals{length, end}),
                       "HEAD", bytes_of(Ints{static_cast<int>(values.size()), 1, layer}),
                       bytes_of(values));
  }
};
} // namespace bmz::samples
