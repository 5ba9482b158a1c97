// The words of formulas that are about who hears what.
#pragma once

#include "host/formula/expander.hpp"

namespace luxveil::formula {

Value bob_sinr(Expander& in, const Syntax& syntax);
Value eve_sinr(Expander& in, const Syntax& syntax);
Value leak_rate(Expander& in, const Syntax& syntax);
Value eve_signal(Expander& in, const Syntax& syntax);
Value eve_interference(Expander& in, const Syntax& syntax);

Value worst_listener(Expander& in, const Syntax& syntax);
Value total_over_listeners(Expander& in, const Syntax& syntax);
Value one_eve(Expander& in, const Syntax& syntax);

}  // namespace luxveil::formula
