#pragma once

#include <cstddef>
#include <stdexcept>

// Marks a prototype as an operation that lib/ can run. The prototype is its whole declaration: scripts/bindings.mts
// derives the TypeScript types and the unpacking from it, and from the structs and enums that it mentions.
//
// Views borrow an array of lib/'s: those of const values, and ImageView, read it, and the others write it. Vectors
// and Planes are copied. The Context is the job's. bind/values.h lists the types that may appear.
#define DEBLUR_OPERATION

namespace deblur {

// Values in memory that belongs to someone else.
template <class T>
struct Span {
  T* data = nullptr;
  size_t size = 0;
};

// For what lib/ has promised and a type cannot say, such as that two sizes agree. Users' faults never get this far.
inline void require(bool condition, const char* promise) {
  if (!condition) throw std::invalid_argument(promise);
}

}  // namespace deblur
