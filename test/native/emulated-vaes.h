/*
 * Builds vaes256.c and vaes512.c over AES-NI and AVX2, so that their source can be tested on a processor without
 * VAES or AVX-512, and under valgrind, which knows neither. Each stand-in follows Intel's description of the intrinsic.
 */
#include <immintrin.h>

#define EMULATED_VAES
#define VAES256_TARGET __attribute__((target("aes,avx2")))
#define VAES512_TARGET VAES256_TARGET

/* The vector whose block k is `expression`, in which a and b are block k of the operands. */
#define BY_BLOCK(Vector, first, second, expression)                    \
  __extension__({                                                      \
    union {                                                            \
      Vector whole;                                                    \
      __m128i blocks[sizeof(Vector) / 16];                             \
    } as = {first}, bs = {second};                                     \
    for (unsigned k = 0; k < sizeof(Vector) / 16; k++) {               \
      const __m128i a = as.blocks[k], b = bs.blocks[k];                \
      (void)a, (void)b;                                                \
      as.blocks[k] = expression;                                       \
    }                                                                  \
    as.whole;                                                          \
  })

#define _mm256_aesenc_epi128(x, key) BY_BLOCK(__m256i, x, key, _mm_aesenc_si128(a, b))
#define _mm256_aesenclast_epi128(x, key) BY_BLOCK(__m256i, x, key, _mm_aesenclast_si128(a, b))
#define _mm512_aesenc_epi128(x, key) BY_BLOCK(__m512i, x, key, _mm_aesenc_si128(a, b))
#define _mm512_aesenclast_epi128(x, key) BY_BLOCK(__m512i, x, key, _mm_aesenclast_si128(a, b))

/* With -mavx512f, only AES is emulated. */
#ifndef __AVX512F__
#define _mm512_unpacklo_epi64(x, y) BY_BLOCK(__m512i, x, y, _mm_unpacklo_epi64(a, b))
#define _mm512_unpackhi_epi64(x, y) BY_BLOCK(__m512i, x, y, _mm_unpackhi_epi64(a, b))
#define _mm512_broadcast_i32x4(block) BY_BLOCK(__m512i, (__m512i){0}, (__m512i){0}, block)

#undef _mm512_srai_epi64
#define _mm512_srai_epi64(x, count) ((x) >> (count))

/* All ones in the lanes where x < y, both without sign. */
#define IS_BELOW(x, y) (((~(x) & (y)) | (~((x) ^ (y)) & (__m512i)((__v8du)(x) - (__v8du)(y)))) >> 63)
#define _mm512_min_epu64(x, y) ((y) ^ (((x) ^ (y)) & IS_BELOW(x, y)))
#define _mm512_max_epu64(x, y) ((x) ^ (((x) ^ (y)) & IS_BELOW(x, y)))

/* Bit 4x + 2y + z of the table is the result for the bits x, y and z. */
#define ROW(x, y, z, table, row) \
  (((row) & 4 ? (x) : ~(x)) & ((row) & 2 ? (y) : ~(y)) & ((row) & 1 ? (z) : ~(z)) & -(long long)((table) >> (row) & 1))
#define ROWS(x, y, z, table, row) (ROW(x, y, z, table, row) | ROW(x, y, z, table, row + 1))
#undef _mm512_ternarylogic_epi64
#define _mm512_ternarylogic_epi64(x, y, z, table) \
  (ROWS(x, y, z, table, 0) | ROWS(x, y, z, table, 2) | ROWS(x, y, z, table, 4) | ROWS(x, y, z, table, 6))
#endif
