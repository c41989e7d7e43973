#pragma once

#include <string>

namespace bmz
{
/// A parameter's text, and its place for messages, such as "flow.prm:12: Equation/Source".
struct Entry
{
  std::string text;
  std::string place;
};
} // namespace bmz
