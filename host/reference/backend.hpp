// The reference path behind the back-end interface. It shares no solver code with the others.
#pragma once

#include <memory>

#include "kernels/backend.hpp"

namespace luxveil::reference {

std::unique_ptr<Backend> make_backend();

}  // namespace luxveil::reference
