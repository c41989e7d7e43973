#pragma once

#include <functional>
#include <optional>
#include <string>

namespace bmz
{
/// An exception of any kind, as the user is told of it.
struct Failure
{
  bool bad_input = false;
  std::string message;
};

/// Runs @p work, and returns what it throws.
std::optional<Failure> attempt(const std::function<void()> &work);
} // namespace bmz
