// Device memory from Thrust. A device_vector would fill it with a launch and a wait, and would end
// the process by throwing from its destructor once the GPU has failed.
#pragma once

#include <thrust/device_free.h>
#include <thrust/device_malloc.h>

#include <cstddef>
#include <exception>
#include <memory>

namespace luxveil::kernels {

template <class T>
class DeviceBuffer {
 public:
  [[nodiscard]] T* data() const { return memory_.get(); }

  /// Growing loses the contents, and returns the old memory. Throws std::bad_alloc.
  std::shared_ptr<const void> reserve(std::size_t count) {
    if (count <= capacity_) return nullptr;
    std::unique_ptr<T, Free> other(thrust::device_malloc<T>(count).get());
    memory_.swap(other);
    capacity_ = count;
    return other;
  }

 private:
  struct Free {
    void operator()(T* memory) const {
      try {
        thrust::device_free(thrust::device_ptr<T>(memory));
      } catch (const std::exception&) {
        return;  // The GPU's failure has been reported, and its memory goes with the process
      }
    }
  };

  std::unique_ptr<T, Free> memory_;
  std::size_t capacity_ = 0;
};

}  // namespace luxveil::kernels
