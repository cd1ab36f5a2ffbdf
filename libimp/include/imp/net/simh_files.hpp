/// @file
/// Includes what is needed to read SIMH's command files and to open the host links that they
/// describe. It declares nothing itself.
#pragma once

#include "imp/config/simh_files.hpp"
#include "imp/net/network_file.hpp"
