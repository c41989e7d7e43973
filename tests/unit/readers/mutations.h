#pragma once

#include "../../fuzz/use_mesh.h"

#include <gtest/gtest.h>

#include <random>

namespace bmz::samples
{
/// Each small change to a valid file gives a mesh or an InputError, and most give the error.
template <typename Parser>
void expect_mutations_handled(const Parser &parse, const std::string &seed, const int n_trials)
{
  const std::string letters = "0123456789-. e<>\"\nA=";
  std::mt19937 random(1);
  int n_read = 0;
  for (int trial = 0; trial < n_trials; ++trial)
  {
    std::string text = seed;
    for (int change = 0; change <= trial % 3; ++change)
      text.replace(random() % text.size(), random() % 3, random() % 3,
                   letters[random() % letters.size()]);
    n_read += use_mesh(parse, text, "no-folder/test") ? 1 : 0;
  }
  EXPECT_GT(n_read, 0);
  EXPECT_LT(n_read, n_trials / 2);
}
} // namespace bmz::samples
