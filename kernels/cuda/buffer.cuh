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

  /// Growing loses the contents. Throws std::bad_alloc.
  void reserve(std::size_t count) {
    if (count <= capacity_) return;
    capacity_ = 0;
    memory_.reset();
    memory_.reset(thrust::device_malloc<T>(count).get());
    capacity_ = count;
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
