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

// An optional member with the wrong arguments, or without its const, would compile and never be called. These
// find a member by its name alone.

#define SHOAL_MEMBER(member_name)              \
  struct member_name {                         \
    struct Seed {                              \
      int member_name;                         \
    };                                         \
    template <class T>                         \
    using Address = decltype(&T::member_name); \
  }

// NOLINTBEGIN(readability-identifier-naming): each is named as the member that it looks for
namespace member {
SHOAL_MEMBER(adjoint);
SHOAL_MEMBER(aic_term);
SHOAL_MEMBER(bounds);
SHOAL_MEMBER(check);
SHOAL_MEMBER(default_warmup);
SHOAL_MEMBER(departures);
SHOAL_MEMBER(each_gear);
SHOAL_MEMBER(from_natural);
SHOAL_MEMBER(implausible);
SHOAL_MEMBER(in_objective);
SHOAL_MEMBER(initial);
SHOAL_MEMBER(names);
SHOAL_MEMBER(parameter_of);
SHOAL_MEMBER(proper);
SHOAL_MEMBER(residuals);
SHOAL_MEMBER(starts);
SHOAL_MEMBER(to_natural);
SHOAL_MEMBER(uses_zero_catches);
SHOAL_MEMBER(warm_up);
}  // namespace member
// NOLINTEND(readability-identifier-naming)

#undef SHOAL_MEMBER

template <class Name, class T>
using AddressOf = typename Name::template Address<T>;
template <class Name, class T>
using FieldOf = std::enable_if_t<std::is_member_object_pointer_v<AddressOf<Name, T>>>;

/// The name is ambiguous in this class if T has it too, even as a template or an overload.
template <class Name, class T>
struct NameProbe : T, Name::Seed {};

template <class Name, class T>
constexpr bool has_member() {
  if constexpr (std::is_class_v<T> && !std::is_final_v<T>)
    return !detected<AddressOf, Name, NameProbe<Name, T>>;
  else
    return detected<AddressOf, Name, T>;
}

template <class Name, class T>
inline constexpr bool is_field = detected<FieldOf, Name, T>;

#define SHOAL_OPTIONAL(Type, name, well_formed, form)                                             \
  static_assert((well_formed) || !shoal::detail::has_member<shoal::detail::member::name, Type>(), \
                "this `" #name "` would never be used; declare it public, as `" form "`")

/// An adjoint may be a template that exists only for some arguments, so only a plain one is held to its form.
#define SHOAL_OPTIONAL_ADJOINT(Type, well_formed, form)                                             \
  static_assert(                                                                                    \
      (well_formed) ||                                                                              \
          !shoal::detail::detected<shoal::detail::AddressOf, shoal::detail::member::adjoint, Type>, \
      "this `adjoint` would never be used; declare it as `" form "`")

}  // namespace shoal::detail
