// What a card must show before it is given work.
#pragma once

#include <string>

#include "kernels/backend.hpp"

namespace luxveil {

/// Once in a process, starts the card, and solves a few realizations both there and on the CPU.
/// Returns why it cannot be used, or nothing.
std::string why_card_is_unfit(const Gpu& gpu);

}  // namespace luxveil
