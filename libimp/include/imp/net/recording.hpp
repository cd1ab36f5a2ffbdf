/// @file
/// Includes imp/replay/recording.hpp, which released programs know by this path.
#pragma once

#include "imp/replay/recording.hpp"
