/* The fused kernel for ARMv8's AES: two points in a vector. It supplies the primitives that round.h asks for. */
#include "pass.h"
#ifdef HAS_ARM_KERNEL
#include <arm_neon.h>

#ifndef __clang__
#define TARGET __attribute__((target("+crypto")))
#elif defined(__ARM_FEATURE_AES) || defined(__ARM_FEATURE_CRYPTO)
#define TARGET
#else
#define TARGET __attribute__((target("aes")))
#endif
#define PRIMITIVE INLINE TARGET

typedef uint64_t Words __attribute__((vector_size(16)));

PRIMITIVE Words choose(Words a, Words b, Words which) {
  return (Words)vbslq_u64(vcltzq_s64((int64x2_t)which), (uint64x2_t)b, (uint64x2_t)a);
}
PRIMITIVE Words evens(Words a, Words b) { return (Words)vzip1q_u64((uint64x2_t)a, (uint64x2_t)b); }
PRIMITIVE Words odds(Words a, Words b) { return (Words)vzip2q_u64((uint64x2_t)a, (uint64x2_t)b); }
PRIMITIVE Words repeat(const uint8_t block[16]) { return (Words)vld1q_u8(block); }

/* ARM's instruction begins with the xor that ends a round of FIPS 197, so each key goes in one step later. */
PRIMITIVE Words aes_round(Words a, const Words keys[11], int step) {
  const uint8x16_t substituted = vaeseq_u8((uint8x16_t)a, step == 1 ? vdupq_n_u8(0) : (uint8x16_t)keys[step - 1]);
  return step == 10 ? (Words)substituted ^ keys[10] : (Words)vaesmcq_u8(substituted);
}

#include "fused.h"

TARGET void run_armv8(const Pass *pass) { run_fused(pass); }

/* The key expansion of FIPS 197. */
TARGET void expand_key(const uint8_t key[16], uint8_t round_keys[11][16]) {
  static const uint8_t RCON[10] = {0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0x1b, 0x36};
  const uint8x16_t zero = vdupq_n_u8(0);
  uint8x16_t words = vld1q_u8(key);
  vst1q_u8(round_keys[0], words);
  for (int step = 0; step < 10; step++) {
    /* With RotWord of the last word in all four columns, ShiftRows changes nothing, which leaves SubWord. */
    const uint8x16_t rotated = vqtbl1q_u8(words, (uint8x16_t)vdupq_n_u32(0x0c0f0e0d));
    const uint8x16_t substituted = vaeseq_u8(rotated, zero) ^ (uint8x16_t)vdupq_n_u32(RCON[step]);
    words ^= vextq_u8(zero, words, 12);
    words ^= vextq_u8(zero, words, 8) ^ substituted;
    vst1q_u8(round_keys[step + 1], words);
  }
}
#endif
