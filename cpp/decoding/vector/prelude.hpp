#pragma once

// All that the headers of this folder need from outside it. They are built once for each
// instruction set, so a *.isa.cpp file includes this, then "runtime/isa_begin.hpp", then them.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "decoding/batch.hpp"
#include "decoding/effort.hpp"
#include "decoding/model.hpp"
#include "decoding/regions.hpp"
#include "decoding/stable/stable_decoder.hpp"
#include "runtime/buffer.hpp"
#include "runtime/cancel.hpp"
