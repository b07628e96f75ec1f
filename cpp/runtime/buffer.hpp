#pragma once

#include <cstddef>
#include <type_traits>

namespace stbcfsd {

// The memory of a Buffer: zeroed, and aligned for the widest vector.
class Bytes {
 public:
  static constexpr size_t kAlignment = 64;

  Bytes() = default;
  explicit Bytes(size_t size);
  Bytes(const Bytes&) = delete;
  Bytes(Bytes&& other) noexcept;
  Bytes& operator=(const Bytes& other);
  ~Bytes();

  // Starts again from zeros, unless the size is the same.
  void set_size(size_t size) {
    if (size != size_) replace(size);
  }
  size_t size() const { return size_; }
  void* data() const { return data_; }

 private:
  void replace(size_t size);

  void* data_ = nullptr;
  size_t size_ = 0;
};

// An array of plain values that start as zeros. Kernels keep their lanes in it, and never in a
// std::vector: that would construct them in functions that lack the kernel's instruction set, which
// crashes GCC 12, and its inlined allocation is much of the time that a kernel takes to compile.
template <class T>
class Buffer {
  static_assert(std::is_trivially_default_constructible_v<T> && std::is_trivially_copyable_v<T>,
                "no constructor is run");
  static_assert(alignof(T) <= Bytes::kAlignment);

 public:
  Buffer() = default;
  explicit Buffer(size_t size) : bytes_(size * sizeof(T)) {}

  // Starts again from zeros, unless the size is the same.
  void set_size(size_t size) { bytes_.set_size(size * sizeof(T)); }
  size_t size() const { return bytes_.size() / sizeof(T); }

  T* data() { return static_cast<T*>(bytes_.data()); }
  const T* data() const { return static_cast<const T*>(bytes_.data()); }
  T& operator[](size_t index) { return data()[index]; }
  const T& operator[](size_t index) const { return data()[index]; }
  T* begin() { return data(); }
  const T* begin() const { return data(); }
  T* end() { return data() + size(); }
  const T* end() const { return data() + size(); }

 private:
  Bytes bytes_;
};

}  // namespace stbcfsd
