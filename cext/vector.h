/* The vector operations that every kernel is written over. vector.pxd documents them. */
#ifndef ROADEDGE_VECTOR_H
#define ROADEDGE_VECTOR_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define VECTOR_OP static inline __attribute__((always_inline))

#if defined(VECTOR_PORTABLE)
#include "vector/portable.h"
#elif defined(__ARM_NEON)
#include "vector/neon.h"
#else
#include "vector/x86.h"
#endif

/* Without the empty statement, compilers drop a loop that does nothing but prefetch. */
VECTOR_OP void prefetch(const uint8_t *at) { __builtin_prefetch(at); __asm__ volatile(""); }
VECTOR_OP int count_bits(uint64_t bits) { return __builtin_popcountll(bits); }
VECTOR_OP int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }

#endif
