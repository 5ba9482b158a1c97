#include "host/formats/variables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/model/words.hpp"

namespace luxveil {
namespace {

bool is_candidate(const Variable& variable) {
  return variable.kind.empty() && !variable.is_part && element_count(variable.shape) > 1;
}

bool is_nested(const Variable& variable) {
  return variable.name.find_first_of(".{(") != std::string::npos;
}

std::string listing(const Variables& variables) {
  constexpr std::size_t most_listed = 24;
  std::vector<std::string> items;
  for (const Variable& variable : variables) {
    if (items.size() == most_listed) break;
    items.push_back(fmt::format(
        "{} ({})", shown(variable.name),
        variable.kind.empty() ? fmt::to_string(fmt::join(variable.shape, " × ")) : variable.kind));
  }
  return fmt::format("Its variables: {}{}",
                     items.empty() ? "none" : fmt::to_string(fmt::join(items, ", ")),
                     variables.size() > most_listed ? ", and more" : "");
}

StoredArray loaded(const Variable& variable) {
  require_fit_in_memory(variable.name, variable.shape);
  StoredArray array = variable.load();
  array.name = variable.name;
  return array;
}

bool looks_like_gains(const Variable& variable, const ReadOptions& options) {
  const StoredArray array = loaded(variable);
  std::vector<double> first(std::min<std::size_t>(element_count(array.shape), 4096));
  array.read(0, first);
  return std::ranges::all_of(first, [&](double value) {
    return options.unit == GainUnit::linear
               ? value >= 0 && value * options.scale <= largest_ordinary_gain
               : value <= -20;
  });
}

const Variable& only_candidate(const Variables& variables, const ReadOptions& options) {
  std::vector<const Variable*> outer;
  std::vector<const Variable*> inner;
  for (const Variable& variable : variables) {
    if (is_candidate(variable)) (is_nested(variable) ? inner : outer).push_back(&variable);
  }
  if (outer.size() + inner.size() == 1) return *(outer.empty() ? inner : outer)[0];
  // Settings that are saved beside the gains lie in structs, but so may the gains beside positions.
  if (outer.size() == 1 && looks_like_gains(*outer[0], options)) return *outer[0];
  throw InputError(fmt::format("{}. {}",
                               outer.empty() && inner.empty()
                                   ? "it holds no array of real numbers"
                                   : "it holds several arrays; choose one with --variable, or "
                                     "Bob's and then the Eves' (hB,hE)",
                               listing(variables)));
}

Variable stacked(const std::string& name, const std::vector<Variables>& elements,
                 std::size_t place) {
  std::vector<std::size_t> shape = elements[0][place].shape;
  if (shape.size() == 2 && std::ranges::min(shape) == 1) shape = {element_count(shape)};
  shape.insert(shape.begin(), elements.size());
  std::vector<std::function<StoredArray()>> loaders;
  loaders.reserve(elements.size());
  for (const Variables& element : elements) loaders.push_back(element[place].load);
  return {name, shape, "", [shape, loaders = std::move(loaders)] {
            std::vector<double> values;
            for (const auto& load : loaders)
              std::ranges::copy(in_row_order(load()), std::back_inserter(values));
            return array_in_memory(shape, false, std::move(values));
          }};
}

}  // namespace

std::string object_advice(const std::string& matlab_class) {
  return fmt::format("of class {}; save its numbers as an array{}", shown(matlab_class),
                     matlab_class.ends_with("table") ? ", with table2array" : "");
}

void add_elements(const std::string& name, std::vector<Variables> elements, bool cell,
                  Variables& variables) {
  constexpr std::size_t most_parts = 1024;
  std::vector<bool> whole;
  for (std::size_t place = 0; elements.size() > 1 && place < elements[0].size(); ++place) {
    const Variable& first = elements[0][place];
    whole.push_back(std::ranges::all_of(elements, [&](const Variables& element) {
      return place < element.size() && element[place].kind.empty() &&
             element[place].name == first.name && element[place].shape == first.shape;
    }));
    if (whole.back()) variables.push_back(stacked(name + first.name, elements, place));
  }
  if (elements.size() != 1 && std::ranges::count(whole, true) == 0) {
    variables.push_back({name,
                         {elements.size()},
                         fmt::format("a {} of {}, not all numbers of one shape",
                                     cell ? "cell array" : "struct array", elements.size())});
  }
  for (std::size_t i = 0; i < std::min(elements.size(), most_parts); ++i) {
    const std::string index = cell ? fmt::format("{{{}}}", i + 1)
                                   : (elements.size() > 1 ? fmt::format("({})", i + 1) : "");
    for (std::size_t place = 0; place < elements[i].size(); ++place) {
      Variable& part = variables.emplace_back(std::move(elements[i][place]));
      part.name = name + index + part.name;
      part.is_part = part.is_part || (place < whole.size() && whole[place]);
    }
  }
}

std::vector<StoredArray> choose_arrays(const Variables& variables, const ReadOptions& options) {
  if (options.variable.empty()) return {loaded(only_candidate(variables, options))};
  std::vector<StoredArray> arrays;
  const std::vector<std::string> names = split(options.variable, ',');
  for (const std::string& name : names) {
    const auto found = std::ranges::find(variables, name, &Variable::name);
    if (std::ranges::count(names, name) > 1)
      throw InputError(fmt::format("--variable: {} is named twice", shown(name)));
    if (found == variables.end() || !found->kind.empty()) {
      throw InputError(fmt::format("it holds no real array {}; choose one with --variable. {}",
                                   shown(name), listing(variables)));
    }
    arrays.push_back(loaded(*found));
  }
  return arrays;
}

}  // namespace luxveil
