/*
 * check ADDON MODE: loads the compiled accelerator without Node, and runs each of its kernels at each width and layout.
 *
 *   secrets   marks keys, subkeys, hashes and points undefined: valgrind then reports any branch or address they decide
 *   leak      the same, but branches on a result, to show that valgrind would notice
 *   wipe      fails if a fused kernel leaves a round key on the stack
 *
 * With SECRETS_SEED set, the secrets are drawn from it, so that an emulator's traces of two runs can be compared.
 */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <valgrind/memcheck.h>

#define NAPI_VERSION 8
#include <node_api.h>

/* As much of Node-API as addon.c uses. */
struct napi_value__ {
  const char *name;
  napi_callback call;
  void *data;
  size_t number;
  napi_typedarray_type type;
};
struct napi_callback_info__ {
  void *data;
  struct napi_value__ arguments[10];
};
static struct napi_value__ kernels[8];
static size_t kernel_count;

napi_status napi_create_function(napi_env env, const char *name, size_t length, napi_callback call, void *data,
                                 napi_value *result) {
  kernels[kernel_count] = (struct napi_value__){.name = name, .call = call, .data = data};
  *result = &kernels[kernel_count++];
  return napi_ok;
}
napi_status napi_set_named_property(napi_env env, napi_value on, const char *name, napi_value value) { return napi_ok; }
napi_status napi_add_env_cleanup_hook(napi_env env, void (*hook)(void *), void *data) { return napi_ok; }
napi_status napi_get_cb_info(napi_env env, napi_callback_info info, size_t *argc, napi_value *argv, napi_value *self,
                             void **data) {
  for (size_t at = 0; at < *argc; at++) argv[at] = &info->arguments[at];
  *data = info->data;
  return napi_ok;
}
napi_status napi_get_typedarray_info(napi_env env, napi_value array, napi_typedarray_type *type, size_t *length,
                                     void **data, napi_value *buffer, size_t *offset) {
  *type = array->type, *length = array->number, *data = array->data;
  return napi_ok;
}
napi_status napi_get_value_double(napi_env env, napi_value value, double *to) { return *to = value->number, napi_ok; }
napi_status napi_get_value_bool(napi_env env, napi_value value, bool *to) { return *to = value->number, napi_ok; }
napi_status napi_throw_error(napi_env env, const char *code, const char *message) { puts(message), exit(1); }

#define ROUNDS 7
#define MOST_LANES 137
#define MOST_WORDS 5

/* The key of FIPS 197, appendix A.1, and its last round key. */
static uint8_t key[16] = "\x2b\x7e\x15\x16\x28\xae\xd2\xa6\xab\xf7\x15\x88\x09\xcf\x4f\x3c";
static const uint8_t last_round_key[16] = "\xd0\x14\xf9\xa8\xc9\xee\x25\x89\xe1\x3f\x0c\xc8\xb6\x63\x0c\xa6";
static uint64_t constants[(1 + ROUNDS) * MOST_WORDS], points[MOST_LANES * MOST_WORDS];
static uint8_t hashes[MOST_LANES * 16];

static uint64_t seed;

static void draw(void *secret, size_t bytes) {
  for (size_t at = 0; at < bytes; at += 8) {
    seed = (seed ^ seed >> 29) * 0x9e3779b97f4a7c15 + 1;
    memcpy((uint8_t *)secret + at, &seed, 8);
  }
}

static void run(napi_value kernel, size_t bits, size_t lanes, bool is_xor, bool inverse) {
  const size_t words = (bits + 63) / 64;
  memset(constants, 0x11, sizeof constants);
  if (seed != 0) {
    draw(key, sizeof key);
    draw(constants + words, ROUNDS * words * 8);
    draw(points, lanes * words * 8);
    draw(hashes, lanes * 16);
  }
  VALGRIND_MAKE_MEM_UNDEFINED(key, sizeof key);
  VALGRIND_MAKE_MEM_UNDEFINED(constants + words, ROUNDS * words * 8);
  VALGRIND_MAKE_MEM_UNDEFINED(points, sizeof points);
  VALGRIND_MAKE_MEM_UNDEFINED(hashes, sizeof hashes);
  struct napi_callback_info__ info = {
      kernel->data,
      {{.data = key, .number = 16, .type = napi_uint8_array},
       {.data = constants, .number = (1 + ROUNDS) * words, .type = napi_biguint64_array},
       {.data = points, .number = lanes * words, .type = napi_biguint64_array},
       {.data = hashes, .number = lanes * 16, .type = napi_uint8_array},
       {.number = lanes}, {.number = bits}, {.number = is_xor}, {.number = inverse}, {.number = 0}, {.number = ROUNDS}}};
  kernel->call(NULL, &info);
}

/* Reads what earlier calls left below the caller's frame. Half a round key counts. */
__attribute__((noinline)) static bool stack_has_round_key(void) {
  uint8_t below[1 << 16];
  __asm__ volatile("" : "=m"(below));
  for (size_t at = 0; at + 8 <= sizeof below; at++) {
    for (size_t half = 0; half < 16; half += 8)
      if (!memcmp(below + at, key + half, 8) || !memcmp(below + at, last_round_key + half, 8)) return true;
  }
  return false;
}

int main(int argc, char **argv) {
  static const size_t BITS[] = {30, 63, 64, 112, 128, 129, 300}, LANES[] = {1, 2, 3, 5, 9, 17, 33, MOST_LANES};
  void *addon = argc == 3 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (addon == NULL) return puts(argc == 3 ? dlerror() : "Usage: check ADDON secrets|leak|wipe"), 1;
  ((napi_value(*)(napi_env, napi_value))dlsym(addon, "napi_register_module_v1"))(NULL, NULL);
  if (getenv("SECRETS_SEED")) seed = (uint64_t)atoi(getenv("SECRETS_SEED"));
  const bool checks_wipe = !strcmp(argv[2], "wipe"), leaks = !strcmp(argv[2], "leak");

  for (napi_value kernel = kernels; kernel < kernels + kernel_count; kernel++) {
    const bool is_fused = strcmp(kernel->name, "openssl") != 0;
    if (checks_wipe && !is_fused) continue;
    for (size_t b = 0; b < sizeof BITS / sizeof *BITS && !(is_fused && BITS[b] > 128); b++) {
      for (size_t l = 0; l < sizeof LANES / sizeof *LANES; l++) {
        for (int variant = 0; variant < (is_fused ? 2 : 4); variant++) {
          run(kernel, BITS[b], LANES[l], variant & 2, variant & 1);
          if (checks_wipe && stack_has_round_key()) return printf("%s left a round key.\n", kernel->name), 1;
          if (leaks && points[0] & 1) fflush(stdout);
        }
      }
    }
    printf("%s ", kernel->name);
  }
  return 0;
}
