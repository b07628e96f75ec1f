cmake_minimum_required(VERSION 3.20...4.0)
project(stbcfsd LANGUAGES CXX)

option(STBCFSD_WERROR "Ask for compiler warnings, and treat them as errors" OFF)
option(STBCFSD_PORTABLE "Build the baseline kernels alone" OFF)
set(STBCFSD_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

include_directories(cpp)
if(MSVC)
  add_compile_options(/W3 /bigobj /utf-8)
  add_compile_definitions(_CRT_SECURE_NO_WARNINGS)  # for std::getenv
else()
  # Without the second flag, Clang would fuse no multiplication and addition of two lane operations.
  add_compile_options(-fno-math-errno -ffp-contract=fast)
  if(STBCFSD_WERROR)
    add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Werror)
  endif()
endif()
if(STBCFSD_SANITIZE)
  add_compile_options(-fsanitize=${STBCFSD_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${STBCFSD_SANITIZE})
endif()

set(isas BASELINE)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND CMAKE_SIZEOF_VOID_P EQUAL 8
   AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64" AND NOT STBCFSD_PORTABLE)
  add_compile_definitions(STBCFSD_X86)
  list(APPEND isas AVX2 AVX512)
  # With AVX2, GCC would copy a structure 16 bytes at a time, and the next load of a vector from it
  # would stall. The flags allow moves as wide as each function's own instructions.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    add_compile_options(-mmove-max=512 -mstore-max=512)
  endif()
endif()

# Most files take less time to compile than their headers, so each target is compiled as one file.
# clang-tidy reads the files one by one, which shows a missing #include.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# Moves the sources whose paths match into a list of their own.
file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS cpp/*.cpp)
macro(take name pattern)
  set(${name} ${sources})
  list(FILTER ${name} INCLUDE REGEX ${pattern})
  list(FILTER sources EXCLUDE REGEX ${pattern})
endmacro()
take(bindings "^cpp/bindings/")
take(runtime "^cpp/runtime/")
take(searches "^cpp/ordering/(exact|heuristic)/.*[.]isa[.]cpp$")
take(kernels "[.]isa[.]cpp$")
take(ordering "^cpp/(ordering|pattern)/")

# NO_EXTRAS keeps link-time optimisation off: it is slow, and would mix code across instruction sets.
pybind11_add_module(_core NO_EXTRAS ${bindings})
add_library(runtime OBJECT ${runtime})
target_link_libraries(_core PRIVATE runtime Threads::Threads)

# MSVC shares a precompiled header only among targets with the same definitions.
if(NOT MSVC)
  target_precompile_headers(runtime PRIVATE cpp/runtime/precompiled.hpp)
endif()

function(add_part name)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(_core PRIVATE ${name})
  if(NOT MSVC)
    target_precompile_headers(${name} REUSE_FROM runtime)
  endif()
endfunction()

add_part(ordering ${ordering})
add_part(others ${sources})

# cpp/runtime/isa_begin.hpp turns the instructions on for the kernels alone, so no flag does.
foreach(isa ${isas})
  add_part(kernels_${isa} ${kernels})
  target_compile_definitions(kernels_${isa} PRIVATE STBCFSD_BUILD_${isa})
  if(NOT isa STREQUAL "AVX512")
    add_part(searches_${isa} ${searches})
    target_compile_definitions(searches_${isa} PRIVATE STBCFSD_BUILD_${isa})
  endif()
endforeach()

install(TARGETS _core LIBRARY DESTINATION stbcfsd)
