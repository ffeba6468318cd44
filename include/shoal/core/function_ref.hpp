#pragma once

#include <type_traits>
#include <utility>

namespace shoal::detail {

template <class Signature>
class FunctionRef;

/// A reference to any const callable, so that the function that takes it is compiled once.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <class Callable, class = std::enable_if_t<std::is_class_v<Callable>>>
  FunctionRef(const Callable& callable)
      : callable_(&callable), call_([](const void* object, Arguments... arguments) {
          return static_cast<Result>(
              (*static_cast<const Callable*>(object))(std::forward<Arguments>(arguments)...));
        }) {}

  Result operator()(Arguments... arguments) const {
    return call_(callable_, std::forward<Arguments>(arguments)...);
  }

 private:
  const void* callable_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace shoal::detail
