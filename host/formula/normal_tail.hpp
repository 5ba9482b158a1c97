// ln Q(x), where Q is the tail of the standard normal. Q itself underflows at usual SINRs.
#pragma once

#include "host/formula/graph.hpp"

namespace luxveil::formula {

double log_normal_tail(double x);
Number log_normal_tail(Number x);

}  // namespace luxveil::formula
