// The registry of commands, for shoal::compiled.

#include <shoal/run/commands-inl.hpp>
