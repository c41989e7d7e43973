#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/error.h>

#include <memory>

namespace bmz
{
/// The failure of a nearly singular system. All ranks throw it.
class SingularSystem : public RunError
{
public:
  SingularSystem(const std::string &message, const Vector &mode)
      : RunError(message), mode(std::make_shared<const Vector>(mode))
  {
  }

  /// The rank's part of a solution that the system has blown up, which shows where the fault lies.
  std::shared_ptr<const Vector> mode;
};
} // namespace bmz
