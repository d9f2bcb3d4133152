/* The fused kernel for VAES with AVX-512: eight points in a vector. It supplies the primitives that round.h asks for. */
#include "pass.h"
#ifdef HAS_X86_KERNELS
#include <immintrin.h>

/* test/native/emulated-vaes.h sets another. */
#ifndef VAES512_TARGET
#define VAES512_TARGET __attribute__((target("aes,avx512f,vaes")))
#endif
#define PRIMITIVE INLINE VAES512_TARGET

typedef uint64_t Words __attribute__((vector_size(64)));

/* 0xca is the truth table of "first ? second : third", bit by bit. */
PRIMITIVE Words choose(Words a, Words b, Words which) {
  return (Words)_mm512_ternarylogic_epi64(_mm512_srai_epi64((__m512i)which, 63), (__m512i)b, (__m512i)a, 0xca);
}
PRIMITIVE Words evens(Words a, Words b) { return (Words)_mm512_unpacklo_epi64((__m512i)a, (__m512i)b); }
PRIMITIVE Words odds(Words a, Words b) { return (Words)_mm512_unpackhi_epi64((__m512i)a, (__m512i)b); }
PRIMITIVE Words repeat(const uint8_t block[16]) {
  return (Words)_mm512_broadcast_i32x4(_mm_loadu_si128((const void *)block));
}
PRIMITIVE Words aes_round(Words a, const Words keys[11], int step) {
  if (step == 10) return (Words)_mm512_aesenclast_epi128((__m512i)a, (__m512i)keys[step]);
  return (Words)_mm512_aesenc_epi128((__m512i)a, (__m512i)keys[step]);
}

#define HAS_OWN_COMPARISONS
/* 0x8e is the truth table of "first differs from second ? second : third". */
PRIMITIVE Words borrow_of(Words a, Words b, Words difference) {
  return (Words)_mm512_ternarylogic_epi64((__m512i)a, (__m512i)b, (__m512i)difference, 0x8e);
}
/* If a < b, then a - b wraps round to above 2^63, and the other is the smaller. */
PRIMITIVE Words narrow_difference(Words a, Words b, Words n) {
  return (Words)_mm512_min_epu64((__m512i)(a - b), (__m512i)(a + n - b));
}
PRIMITIVE Words narrow_max(Words a, Words b) { return (Words)_mm512_max_epu64((__m512i)a, (__m512i)b); }

#include "fused.h"

VAES512_TARGET void run_vaes512(const Pass *pass) { run_fused(pass); }
#endif
