// MATLAB's v7.3 format, which is HDF5. Structs are groups, and cells are arrays of references.
#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>

#include <array>
#include "host/formats/variables.hpp"
#include "host/model/words.hpp"

namespace luxveil {
namespace {

/// Closes any kind of HDF5 identifier with its last copy.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(new hid_t(id), close) {
    if (id < 0) throw InputError("the file is damaged or truncated: HDF5 cannot read it");
  }
  operator hid_t() const { return *id_; }

 private:
  static void close(const hid_t* id) {
    if (*id >= 0) H5Idec_ref(*id);
    delete id;
  }

  std::shared_ptr<const hid_t> id_;
};

/// Writers pad it in different ways.
std::string matlab_class(hid_t object) {
  if (H5Aexists(object, "MATLAB_class") <= 0) return "";
  const Handle attribute(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  std::array<char, 256> text{};
  if (H5Tis_variable_str(type) != 0 || H5Aget_storage_size(attribute) >= text.size()) return "";
  H5Aread(attribute, type, text.data());
  const std::string word(text.data());
  return word.substr(0, word.find(' '));
}

std::vector<std::size_t> extents_of(hid_t dataset) {
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const int rank =
      H5Sget_simple_extent_dims(Handle(H5Dget_space(dataset)), extents.data(), nullptr);
  return {extents.begin(), extents.begin() + std::max(rank, 0)};
}

/// Data in other files is never followed, and a chunk is expanded whole.
void require_plain_storage(hid_t dataset) {
  const Handle properties(H5Dget_create_plist(dataset));
  std::array<hsize_t, H5S_MAX_RANK> chunk{};
  const int rank = H5Pget_layout(properties) == H5D_CHUNKED
                       ? H5Pget_chunk(properties, H5S_MAX_RANK, chunk.data())
                       : 0;
  require_fit_in_memory("a chunk", {chunk.begin(), chunk.begin() + std::max(rank, 0)});
  if (H5Pget_external_count(properties) != 0 || H5Pget_layout(properties) == H5D_VIRTUAL) {
    throw InputError("an array keeps its data in another file");
  }
}

template <class Item>
std::vector<Item> read_all(hid_t dataset, hid_t type) {
  require_plain_storage(dataset);
  std::vector<Item> items(element_count(extents_of(dataset)));
  if (!items.empty() && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, items.data()) < 0) {
    throw InputError("the file is damaged: an array cannot be read");
  }
  return items;
}

class Lister {
 public:
  explicit Lister(const Handle& file) : file_(file) {}

  void list_group(hid_t group, const std::string& name, int depth, Variables& variables) {
    std::vector<Variables>
        elements;  // Of a struct array, whose fields are references without a class
    for (const std::string& field : members_of(group)) {
      const Handle object(H5Oopen(group, field.c_str(), H5P_DEFAULT));
      if (depth > 0 && holds_references(object) && matlab_class(object).empty()) {
        list_elements(object, "." + field, depth, elements);
      } else {
        list(object, depth == 0 ? field : fmt::format("{}.{}", name, field), depth + 1, variables);
      }
    }
    if (!elements.empty()) add_elements(name, std::move(elements), false, variables);
  }

 private:
  static std::vector<std::string> members_of(hid_t group) {
    std::vector<std::string> names;
    const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* link,
                        void* all) -> herr_t {
      if (link->type == H5L_TYPE_HARD && name[0] != '#')
        static_cast<std::vector<std::string>*>(all)->emplace_back(name);
      return 0;
    };
    H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names);
    return names;
  }

  static H5T_class_t number_class(hid_t object) {
    return H5Iget_type(object) == H5I_DATASET ? H5Tget_class(Handle(H5Dget_type(object)))
                                              : H5T_NO_CLASS;
  }
  static bool holds_references(hid_t object) { return number_class(object) == H5T_REFERENCE; }

  void count(std::size_t members, int depth) {
    members_ += std::min(members, most_variables + 1);
    if (depth <= deepest_nesting && members_ <= most_variables / 4) return;
    throw InputError(fmt::format("its structs and cells pass the limits: {} levels and {} members",
                                 deepest_nesting, most_variables / 4));
  }

  void list_elements(hid_t dataset, const std::string& name, int depth,
                     std::vector<Variables>& elements) {
    count(element_count(extents_of(dataset)), depth);
    const std::vector<hobj_ref_t> references = read_all<hobj_ref_t>(dataset, H5T_STD_REF_OBJ);
    members_ -= references.size();
    elements.resize(std::max(elements.size(), references.size()));
    for (std::size_t i = 0; i < references.size(); ++i) {
      list(Handle(H5Rdereference2(file_, H5P_DEFAULT, H5R_OBJECT, &references[i])), name, depth + 1,
           elements[i]);
    }
  }

  void list(const Handle& object, const std::string& name, int depth, Variables& variables) {
    count(1, depth);
    const std::string matlab = matlab_class(object);
    const H5T_class_t numbers = number_class(object);
    const bool numeric = matlab.empty() || matlab == "double" || matlab == "single" ||
                         matlab.starts_with("int") || matlab.starts_with("uint");
    if (H5Iget_type(object) == H5I_GROUP && (matlab.empty() || matlab == "struct"))
      return list_group(object, name, depth, variables);
    if (holds_references(object) && matlab == "cell") {
      std::vector<Variables> elements;
      list_elements(object, "", depth, elements);
      return add_elements(name, std::move(elements), true, variables);
    }
    if (H5Aexists(object, "MATLAB_empty") > 0) return variables.push_back({name, {}, "empty"});
    if (!numeric || (numbers != H5T_FLOAT && numbers != H5T_INTEGER)) {
      variables.push_back({name, {}, numeric ? "complex or sparse" : object_advice(matlab)});
      return;
    }
    std::vector<std::size_t> shape = extents_of(object);
    const bool column_major = !matlab.empty();
    if (column_major) std::ranges::reverse(shape);
    hobj_ref_t reference{};
    H5Rcreate(&reference, object, ".", H5R_OBJECT, -1);
    variables.push_back({name, shape, "", [=, file = file_] {
                           const Handle dataset(
                               H5Rdereference2(file, H5P_DEFAULT, H5R_OBJECT, &reference));
                           return array_in_memory(shape, column_major,
                                                  read_all<double>(dataset, H5T_NATIVE_DOUBLE));
                         }});
  }

  Handle file_;
  std::size_t members_ = 0;
};

}  // namespace

bool is_hdf5(const std::filesystem::path& path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return H5Fis_hdf5(path.c_str()) > 0;
}

Variables hdf5_variables(const std::filesystem::path& path) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7)
  H5Pset_file_locking(access, false, true);  // MATLAB may hold the file open
#endif
  const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
  Variables variables;
  Lister(file).list_group(file, "", 0, variables);
  return variables;
}

}  // namespace luxveil
