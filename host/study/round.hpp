// Solves a range of realizations for every combination, on one process's pool.
#pragma once

#include "host/study/agenda.hpp"

namespace luxveil {

struct RoundResult {
  Totals totals;
  std::string rows;  // Of realizations.csv, if the study asks for it
};

/// For a round of `count` realizations.
std::size_t choose_chunk(const Study& study, const Agenda& agenda, ThreadPool& pool,
                         std::uint64_t count);

std::string realization_header(const Study& study);

/// `first` counts from the study's first realization.
RoundResult solve_round(const Study& study, const Agenda& agenda, ThreadPool& pool,
                        std::uint64_t first, std::uint64_t count, const Watcher& watcher = {});

}  // namespace luxveil
