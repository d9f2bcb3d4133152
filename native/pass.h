/* What addon.c hands to a kernel, and the list of kernels. docs/cipher.md walks through this folder. */
#ifndef PASS_H
#define PASS_H
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if !defined(__BYTE_ORDER__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Blocks are built from little-endian words."
#endif

#define MAX_BITS 2048
#define MAX_FUSED_BITS 128
#define MAX_ROUNDS 65535
#define INLINE static inline __attribute__((always_inline))

/* `count` rounds of one shuffle, after the `done` that its points have had. Behind the first four all is secret. */
typedef struct {
  const uint8_t *key;      /* Kf */
  const uint64_t *subkeys; /* K[0..rounds-1] */
  const uint8_t *hashes;   /* H, 16 bytes for each lane */
  uint64_t *points;        /* one for each lane, changed in place */
  const uint64_t *n;       /* mod 2^(64 * words) */
  size_t lanes, bits, words, blocks, rounds, done, count;
  bool is_xor, inverse;
} Pass;

INLINE size_t round_at(const Pass *pass, size_t step) { return pass->inverse ? pass->rounds - 1 - step : step; }

/* Takes the kinds add and rec, up to MAX_FUSED_BITS. */
typedef void FusedKernel(const Pass *pass);

/* Older compilers do not know VAES. */
#if defined(__x86_64__) && (__GNUC__ >= 8 || __clang_major__ >= 8)
#define HAS_X86_KERNELS
FusedKernel run_aesni, run_vaes256, run_vaes512;
#endif

/* Before version 16, Clang offers ARM's AES only where the whole build may use it, as on every Mac. */
#if defined(__aarch64__) && (defined(__linux__) || defined(__APPLE__)) && \
    (__GNUC__ >= 8 || __clang_major__ >= 16 || defined(__ARM_FEATURE_AES) || defined(__ARM_FEATURE_CRYPTO))
#define HAS_ARM_KERNEL
FusedKernel run_armv8;
#endif

/* In aesni.c or armv8.c. */
void expand_key(const uint8_t key[16], uint8_t round_keys[11][16]);

/* NULL unless this build and this processor have the kernel of that name. */
FusedKernel *find_fused_kernel(const char *name);
/* Runs a kernel, then wipes the stack and the registers that it used. */
void run_and_wipe(FusedKernel *kernel, const Pass *pass);

#if __has_include(<openssl/evp.h>) && !defined(WITHOUT_OPENSSL)
#define HAS_OPENSSL
void *new_openssl_context(void);
void free_openssl_context(void *context);
/* Takes any pass, and says whether AES worked. */
bool run_openssl(void *context, const Pass *pass);
#endif

#endif
