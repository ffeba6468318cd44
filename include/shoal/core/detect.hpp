#pragma once

#include <type_traits>
#include <utility>

namespace shoal::detail {

template <class, template <class...> class Expression, class... Types>
struct Detector : std::false_type {};
template <template <class...> class Expression, class... Types>
struct Detector<std::void_t<Expression<Types...>>, Expression, Types...> : std::true_type {};

/// Whether `Expression<Types...>` is well formed.
template <template <class...> class Expression, class... Types>
inline constexpr bool detected = Detector<void, Expression, Types...>::value;

/// Stand-ins for arguments, for use inside `decltype` only.
template <class T>
const T& in();
template <class T>
T& out();

}  // namespace shoal::detail
