#include "runtime/buffer.hpp"

#include <cstring>
#include <new>
#include <utility>

namespace stbcfsd {

Bytes::Bytes(size_t size)
    : data_(size == 0 ? nullptr : ::operator new(size, std::align_val_t{kAlignment})), size_(size) {
  if (size > 0) std::memset(data_, 0, size);
}

Bytes::Bytes(Bytes&& other) noexcept
    : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}

Bytes& Bytes::operator=(const Bytes& other) {
  if (this == &other) return *this;
  set_size(other.size_);
  if (size_ > 0) std::memcpy(data_, other.data_, size_);
  return *this;
}

Bytes::~Bytes() { ::operator delete(data_, std::align_val_t{kAlignment}); }

void Bytes::replace(size_t size) {
  Bytes fresh(size);
  std::swap(data_, fresh.data_);
  std::swap(size_, fresh.size_);
}

}  // namespace stbcfsd
