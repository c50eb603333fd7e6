// The whole native surface: start, cancel and runSync, with operations chosen by name.

#include "bind/napi/jobs.h"
#include "bind/operations.h"
#include "simd/level.h"

#if defined(_WIN32)
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace deblur::bind {
namespace {

// Node unloads an addon with the last worker that used it, but the pool's threads live on in this code.
void keepLoaded() {
#if defined(_WIN32)
  HMODULE module = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<LPCWSTR>(&keepLoaded), &module);
#else
  Dl_info info;
  if (dladdr(reinterpret_cast<void*>(&keepLoaded), &info) != 0) dlopen(info.dli_fname, RTLD_LAZY | RTLD_NODELETE);
#endif
}

void throwOnFailure(Napi::Env env, const std::function<void()>& action) {
  const Outcome outcome = attempt(action);
  if (outcome.code == nullptr) return;
  Napi::Error error = Napi::Error::New(env, outcome.message);
  error.Set("code", outcome.code);
  throw Napi::Error(std::move(error));
}

// Both ways to run take (name, arguments, threads) first.
NapiCall callOf(const Napi::CallbackInfo& info, NapiValue::Holds* holds) {
  return operationNamed(NapiValue{info[0]}.text(), NapiValue{info[1], holds});
}

int threadCount(const Napi::CallbackInfo& info) {
  return std::clamp(info[2].As<Napi::Number>().Int32Value(), 1, Pool::shared().cores());
}

Napi::Value start(const Napi::CallbackInfo& info) {
  uint32_t id = 0;
  throwOnFailure(info.Env(), [&] {
    require(info[3].IsFunction(), "the listener must be a function");
    NapiValue::Holds holds;
    NapiCall call = callOf(info, &holds);
    const double memory = info[4].IsNumber() ? info[4].As<Napi::Number>().DoubleValue() : INFINITY;
    id = info.Env().GetInstanceData<Jobs>()->start(std::move(call), threadCount(info), memory, std::move(holds),
                                                   info[3].As<Napi::Function>());
  });
  return Napi::Number::New(info.Env(), id);
}

void cancel(const Napi::CallbackInfo& info) {
  info.Env().GetInstanceData<Jobs>()->cancel(info[0].As<Napi::Number>().Uint32Value());
}

Napi::Value runSync(const Napi::CallbackInfo& info) {
  NapiValue result{info.Env().Undefined()};
  throwOnFailure(info.Env(), [&] {
    const NapiCall call = callOf(info, nullptr);
    call->run(Context(threadCount(info)));
    result = call->reply(result);
  });
  return result.value;
}

Napi::Value limitCores(const Napi::CallbackInfo& info) {
  Pool::shared().limitCores(info[0].As<Napi::Number>().Int32Value());
  return Napi::Number::New(info.Env(), Pool::shared().cores());
}

void lowerPriority(const Napi::CallbackInfo& /*info*/) { Pool::shared().lowerPriority(); }

Napi::Object init(Napi::Env env, Napi::Object exports) {
  throwOnFailure(env, [&] { exports.Set("level", levelName(activeLevel())); });
  keepLoaded();
  prepareThreadToThrow();
  if (env.GetInstanceData<Jobs>() == nullptr) env.SetInstanceData(new Jobs(env));
  Napi::Array levels = Napi::Array::New(env);
  for (const Level level : supportedLevels()) levels.Set(levels.Length(), levelName(level));
  exports.Set("levels", levels);
  exports.Set("limitCores", Napi::Function::New<limitCores>(env));
  exports.Set("lowerPriority", Napi::Function::New<lowerPriority>(env));
  exports.Set("start", Napi::Function::New<start>(env));
  exports.Set("cancel", Napi::Function::New<cancel>(env));
  exports.Set("runSync", Napi::Function::New<runSync>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(deblur, init)

}  // namespace deblur::bind
