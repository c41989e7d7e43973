#pragma once

#include <stdexcept>

namespace bmz
{
/// A fault in what the user gave. The message names the cause and the place.
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// A run that failed on valid input: no convergence, a full disk.
class RunError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};
} // namespace bmz
