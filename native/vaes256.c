/* The fused kernel for VAES with AVX2: four points in a vector. It supplies the primitives that round.h asks for. */
#include "pass.h"
#ifdef HAS_X86_KERNELS
#include <immintrin.h>

/* test/native/emulated-vaes.h sets another. */
#ifndef VAES256_TARGET
#define VAES256_TARGET __attribute__((target("aes,avx2,vaes")))
#endif
#define PRIMITIVE INLINE VAES256_TARGET

typedef uint64_t Words __attribute__((vector_size(32)));

PRIMITIVE Words choose(Words a, Words b, Words which) {
  return (Words)_mm256_blendv_pd((__m256d)a, (__m256d)b, (__m256d)which);
}
PRIMITIVE Words evens(Words a, Words b) { return (Words)_mm256_unpacklo_epi64((__m256i)a, (__m256i)b); }
PRIMITIVE Words odds(Words a, Words b) { return (Words)_mm256_unpackhi_epi64((__m256i)a, (__m256i)b); }
PRIMITIVE Words repeat(const uint8_t block[16]) {
  return (Words)_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)block));
}
PRIMITIVE Words aes_round(Words a, const Words keys[11], int step) {
  if (step == 10) return (Words)_mm256_aesenclast_epi128((__m256i)a, (__m256i)keys[step]);
  return (Words)_mm256_aesenc_epi128((__m256i)a, (__m256i)keys[step]);
}

#include "fused.h"

VAES256_TARGET void run_vaes256(const Pass *pass) { run_fused(pass); }
#endif
