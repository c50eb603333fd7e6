#pragma once

#include <napi.h>

#include <initializer_list>
#include <string>
#include <vector>

#include "image/image.h"

namespace deblur::addon {

template <class T>
struct Span {
  T* data = nullptr;
  size_t size = 0;
};

// Checked access to the object that lib/ passes to an operation. A mismatch throws std::invalid_argument.
//
// Arrays are borrowed, not copied, and kept alive until the job ends. lib/ passes only arrays that no user holds,
// so none can be transferred or shrunk meanwhile.
class Arguments {
 public:
  using Holds = std::vector<Napi::Reference<Napi::TypedArray>>;

  Arguments(const Napi::Value& object, Holds& holds);

  bool has(const char* name) const;
  bool flag(const char* name) const;
  double number(const char* name) const;  // finite
  int integer(const char* name, int least, int most) const;
  Arguments object(const char* name) const;
  std::vector<Arguments> list(const char* name) const;

  // The position of a string among `names`, as an enum whose values are in the same order.
  template <class Enum>
  Enum choice(const char* name, std::initializer_list<const char*> names) const {
    return static_cast<Enum>(indexOf(name, names));
  }
  Boundary boundary(const char* name) const {
    return choice<Boundary>(name, {"unknown", "reflect", "periodic", "zero"});
  }

  SampleType sampleType(const char* name) const;

  // A typed array of exactly the type T, of any length or of the length given.
  template <class T>
  Span<T> array(const char* name) const {
    const Span<void> values = borrow(name, typeOf<T>());
    return {static_cast<T*>(values.data), values.size};
  }
  template <class T>
  T* array(const char* name, size_t size) const {
    const Span<T> values = array<T>(name);
    require(values.size == size, name, "has the wrong length");
    return values.data;
  }

  // { data, width, height } with one channel of type T.
  template <class T>
  PlaneView<T> plane(const char* name) const {
    const Arguments fields = object(name);
    const int width = fields.integer("width", 1, maxSide);
    const int height = fields.integer("height", 1, maxSide);
    return {fields.array<T>("data", static_cast<size_t>(width) * height), width, height, width};
  }

  // { data, width, height, channels? } with any sample type.
  ImageView image(const char* name) const;

  // An image with the size and channels of `like`, to be written to. Its pages are expected to be untouched.
  ImageView outputImage(const char* name, const ImageView& like) const;

  // { left, top, width, height }, inside a frame of the given size.
  Rect rect(const char* name, int width, int height) const;

  static void require(bool condition, const char* name, const char* problem);

  // Leaves room in an int for padding and for doubling.
  static constexpr int maxSide = 1 << 29;

 private:
  int indexOf(const char* name, std::initializer_list<const char*> names) const;
  Napi::TypedArray typedArray(const char* name) const;
  Span<void> borrow(const char* name, napi_typedarray_type type) const;

  template <class T>
  static constexpr napi_typedarray_type typeOf() {
    if constexpr (std::is_same_v<T, float>) return napi_float32_array;
    if constexpr (std::is_same_v<T, double>) return napi_float64_array;
    if constexpr (std::is_same_v<T, int32_t>) return napi_int32_array;
    if constexpr (std::is_same_v<T, uint16_t>) return napi_uint16_array;
    static_assert(!std::is_const_v<T> && std::is_arithmetic_v<T>);
    return napi_uint8_array;
  }

  Napi::Object object_;
  Holds* holds_;
};

}  // namespace deblur::addon
