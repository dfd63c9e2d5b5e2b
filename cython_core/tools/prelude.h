/* fms-planner's core as one C99 file, which needs only fms_planner.h and a C library.
 * It is generated from the core's Cython source: change that, and not this.
 */
#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The same bits everywhere need every operation to be rounded once, to its own type. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "fms-planner needs IEEE 754 arithmetic: build it without -ffast-math or any part of that"
#endif
#if FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2 || DBL_MANT_DIG != 53
#error "fms-planner needs 64-bit doubles with no excess precision: on x86, -msse2 -mfpmath=sse"
#endif
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__)
#pragma GCC optimize("fp-contract=off")
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#endif

/* What Cython's own preamble would have defined. */
typedef ptrdiff_t Py_ssize_t;
#define CYTHON_INLINE inline
#define __Pyx_pretend_to_initialize(address) (void)(address)
#if defined(__GNUC__)
#define CYTHON_UNUSED __attribute__((unused))
#else
#define CYTHON_UNUSED
#endif
