#pragma once

#include <functional>
#include <map>
#include <string>

#include "addon/arguments.h"
#include "runtime/context.h"

namespace deblur::addon {

// Runs off the JavaScript thread, so it holds plain views and numbers only. Results go into arrays that lib/ passed.
using Work = std::function<void(const Context&)>;

// Unpacks and checks the arguments on the JavaScript thread, and returns the work.
using Bind = Work (*)(const Arguments&);

inline std::map<std::string, Bind>& operations() {
  static std::map<std::string, Bind> byName;
  return byName;
}

// A constant of this type makes an operation callable by name: const Operation blend("blend", bindBlend);
struct Operation {
  Operation(const char* name, Bind bind) { operations()[name] = bind; }
};

}  // namespace deblur::addon
