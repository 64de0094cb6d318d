// A zeroed, cache-aligned array that never grows, so that its size is all the memory it takes.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace lowmem {

// glibc keeps what one thread has freed resident, while other threads allocate afresh.
inline void return_free_memory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

template <class T>
class Buffer {
public:
    // calloc leaves large blocks untouched, so allocating never delays a stop.
    explicit Buffer(size_t size = 0)
        : size_(size), block_(std::calloc(size * sizeof(T) + kLine, 1), std::free) {
        if (!block_) throw std::bad_alloc();
        data_ = reinterpret_cast<T*>(round_up(block_.get(), kLine));
        ask_for_huge_pages();
    }

    T* begin() const { return data_; }
    T* end() const { return data_ + size_; }
    T& operator[](size_t index) const { return data_[index]; }
    size_t size() const { return size_; }
    size_t bytes() const { return size_ * sizeof(T) + kLine; }

private:
    static constexpr size_t kLine = 64;
    static constexpr size_t kHugePage = size_t{2} << 20;

    static uintptr_t round_up(const void* address, size_t unit) {
        return (reinterpret_cast<uintptr_t>(address) + unit - 1) / unit * unit;
    }

    // Only whole pages inside the block, so that the resident size stays within bytes().
    void ask_for_huge_pages() const {
#ifdef MADV_HUGEPAGE
        uintptr_t first = round_up(begin(), kHugePage);
        uintptr_t last = reinterpret_cast<uintptr_t>(end()) / kHugePage * kHugePage;
        if (first < last) madvise(reinterpret_cast<void*>(first), last - first, MADV_HUGEPAGE);
#endif
    }

    size_t size_;
    std::unique_ptr<void, void (*)(void*)> block_;
    T* data_;
};

}  // namespace lowmem
