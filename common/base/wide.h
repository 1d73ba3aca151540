// For plain loops that gain from wider vectors than every processor has.

#pragma once

// Compiles a function twice, and picks one when the program starts. Both give
// the same bits, since neither fuses a multiply with an add or reorders a sum.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define MP_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define MP_WIDE
#endif

// Before a loop whose rounds write nothing that other rounds read.
#if defined(__clang__)
#define MP_NO_OVERLAP
#else
#define MP_NO_OVERLAP _Pragma("GCC ivdep")
#endif
