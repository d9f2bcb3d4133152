/* The fused kernel for AES-NI: two points in a vector. It supplies the primitives that round.h asks for. */
#include "pass.h"
#ifdef HAS_X86_KERNELS
#include <immintrin.h>

#define TARGET __attribute__((target("aes,sse4.1")))
#define PRIMITIVE INLINE TARGET

typedef uint64_t Words __attribute__((vector_size(16)));

PRIMITIVE Words choose(Words a, Words b, Words which) {
  return (Words)_mm_blendv_pd((__m128d)a, (__m128d)b, (__m128d)which);
}
PRIMITIVE Words evens(Words a, Words b) { return (Words)_mm_unpacklo_epi64((__m128i)a, (__m128i)b); }
PRIMITIVE Words odds(Words a, Words b) { return (Words)_mm_unpackhi_epi64((__m128i)a, (__m128i)b); }
PRIMITIVE Words repeat(const uint8_t block[16]) { return (Words)_mm_loadu_si128((const void *)block); }
PRIMITIVE Words aes_round(Words a, const Words keys[11], int step) {
  if (step == 10) return (Words)_mm_aesenclast_si128((__m128i)a, (__m128i)keys[step]);
  return (Words)_mm_aesenc_si128((__m128i)a, (__m128i)keys[step]);
}

#include "fused.h"

TARGET void run_aesni(const Pass *pass) { run_fused(pass); }

/* The key expansion of FIPS 197, for all three x86-64 kernels. */
TARGET void expand_key(const uint8_t key[16], uint8_t round_keys[11][16]) {
  static const uint8_t RCON[10] = {0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0x1b, 0x36};
  __m128i words = _mm_loadu_si128((const void *)key);
  _mm_storeu_si128((void *)round_keys[0], words);
  for (int step = 0; step < 10; step++) {
    /* With RotWord of the last word in all four columns, AES's last round is just SubWord and an xor. */
    const __m128i rotated = _mm_shuffle_epi8(words, _mm_set1_epi32(0x0c0f0e0d));
    const __m128i substituted = _mm_aesenclast_si128(rotated, _mm_set1_epi32(RCON[step]));
    words ^= _mm_slli_si128(words, 4);
    words ^= _mm_slli_si128(words, 8) ^ substituted;
    _mm_storeu_si128((void *)round_keys[step + 1], words);
  }
}
#endif
