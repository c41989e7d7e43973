#pragma once

#include <functional>
#include <string>

namespace bmz
{
/// Receives warnings and remarks for the log, on every rank alike.
using Notify = std::function<void(const std::string &)>;
} // namespace bmz
