#pragma once

#include <bmz/base/point.h>

#include <fmt/core.h>

#include <functional>
#include <optional>
#include <string>
#include <utility>

namespace bmz
{
/// A warning or a remark for the user.
struct Notice
{
  /// What a notice is about, as far as that is known.
  struct Place
  {
    /// A parameter, a coefficient, a boundary part or a file.
    std::string name{};
    std::optional<Point> point{};
  };

  Notice() = default;
  /// A plain remark.
  Notice(std::string text) : text(std::move(text)) {}
  Notice(const char *text) : text(text) {}

  /// The line of the log.
  operator std::string() const { return is_warning ? "Warning: " + text : text; }

  /// Notices with one topic say the same thing, though their figures and points may differ.
  std::string topic() const { return kind.empty() ? text : kind + ": " + place.name; }

  std::string text;
  bool is_warning = false;
  /// A name that stays when the text is reworded. doc/warnings.md lists those of the warnings.
  std::string kind;
  Place place;

  template <typename Channel>
  void pass_through(Channel &channel)
  {
    channel(text, is_warning, kind, place.name, place.point);
  }
};

/// A remark whose figures can change in the course of a run.
template <typename... Arguments>
Notice remark(const char *kind, fmt::format_string<Arguments...> format, Arguments &&...arguments)
{
  Notice notice(fmt::format(format, std::forward<Arguments>(arguments)...));
  notice.kind = kind;
  return notice;
}

template <typename... Arguments>
Notice warning(const char *kind, Notice::Place place, fmt::format_string<Arguments...> format,
               Arguments &&...arguments)
{
  Notice notice = remark(kind, format, std::forward<Arguments>(arguments)...);
  notice.is_warning = true;
  notice.place = std::move(place);
  return notice;
}

/// Receives warnings and remarks, on every rank alike.
using Notify = std::function<void(const Notice &)>;
} // namespace bmz
