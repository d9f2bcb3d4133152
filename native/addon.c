/*
 * Where src/cipher/native.ts enters C: checks every argument, and calls one kernel. Keys, formats and cycle walking
 * stay in TypeScript. It exports a function for each kernel that this build and this processor have.
 */
#define NAPI_VERSION 8
#include <node_api.h>

#include "pass.h"

static bool get_array(napi_env env, napi_value value, napi_typedarray_type wanted, void **data, size_t *length) {
  napi_typedarray_type type;
  return napi_get_typedarray_info(env, value, &type, length, data, NULL, NULL) == napi_ok && type == wanted &&
         *length > 0;
}

static bool get_size(napi_env env, napi_value value, size_t most, size_t *size) {
  double number;
  if (napi_get_value_double(env, value, &number) != napi_ok || !(number >= 0 && number <= (double)most)) return false;
  *size = (size_t)number;
  return (double)*size == number;
}

static napi_value fail(napi_env env, const char *message) {
  napi_throw_error(env, NULL, message);
  return NULL;
}

/*
 * Reads (roundKey, constants, points, tweakHashes, lanes, bits, xor, inverse, done, count), and the data that the
 * function was made with. Returns what is wrong with them, or NULL.
 */
static const char *read_pass(napi_env env, napi_callback_info info, Pass *pass, void **data) {
  napi_value argv[10];
  size_t argc = 10, key_bytes, constant_words, point_words, hash_bytes;
  void *key, *constants, *points, *hashes;
  if (napi_get_cb_info(env, info, &argc, argv, NULL, data) != napi_ok || argc != 10 ||
      !get_array(env, argv[0], napi_uint8_array, &key, &key_bytes) ||
      !get_array(env, argv[1], napi_biguint64_array, &constants, &constant_words) ||
      !get_array(env, argv[2], napi_biguint64_array, &points, &point_words) ||
      !get_array(env, argv[3], napi_uint8_array, &hashes, &hash_bytes) ||
      !get_size(env, argv[4], INT32_MAX, &pass->lanes) || !get_size(env, argv[5], MAX_BITS, &pass->bits) ||
      pass->bits == 0 || napi_get_value_bool(env, argv[6], &pass->is_xor) != napi_ok ||
      napi_get_value_bool(env, argv[7], &pass->inverse) != napi_ok ||
      !get_size(env, argv[8], MAX_ROUNDS, &pass->done) || !get_size(env, argv[9], MAX_ROUNDS, &pass->count))
    return "An argument has the wrong type or is out of range.";

  pass->words = (pass->bits + 63) / 64;
  pass->blocks = (pass->bits + 16 + 127) / 128;
  if (key_bytes != 16 || constant_words % pass->words != 0 || point_words / pass->words < pass->lanes ||
      hash_bytes / 16 < pass->lanes)
    return "The lengths of the arguments do not agree.";
  pass->rounds = constant_words / pass->words - 1;
  if (pass->rounds > MAX_ROUNDS || pass->done + pass->count > pass->rounds) return "The rounds run past the subkeys.";

  pass->key = key;
  pass->n = constants;
  pass->subkeys = pass->n + pass->words;
  pass->points = points;
  pass->hashes = hashes;
  return NULL;
}

static napi_value call_fused(napi_env env, napi_callback_info info) {
  Pass pass;
  void *kernel;
  const char *flaw = read_pass(env, info, &pass, &kernel);
  if (flaw != NULL) return fail(env, flaw);
  if (pass.bits > MAX_FUSED_BITS || pass.is_xor) return fail(env, "A fused kernel does not take this shuffle.");
  run_and_wipe((FusedKernel *)kernel, &pass);
  return NULL;
}

#ifdef HAS_OPENSSL
static napi_value call_openssl(napi_env env, napi_callback_info info) {
  Pass pass;
  void *context;
  const char *flaw = read_pass(env, info, &pass, &context);
  if (flaw != NULL) return fail(env, flaw);
  return run_openssl(context, &pass) ? NULL : fail(env, "AES failed.");
}
#endif

static bool export_function(napi_env env, napi_value exports, const char *name, napi_callback call, void *data) {
  napi_value function;
  return napi_create_function(env, name, NAPI_AUTO_LENGTH, call, data, &function) == napi_ok &&
         napi_set_named_property(env, exports, name, function) == napi_ok;
}

NAPI_MODULE_INIT() {
  static const char *const FUSED[] = {"aesni", "vaes256", "vaes512", "armv8"};
  bool is_ready = true;
  for (size_t at = 0; at < sizeof FUSED / sizeof *FUSED; at++) {
    FusedKernel *kernel = find_fused_kernel(FUSED[at]);
    if (kernel != NULL) is_ready &= export_function(env, exports, FUSED[at], call_fused, (void *)kernel);
  }
#ifdef HAS_OPENSSL
  /* Each thread that loads the addon gets an AES context of its own. */
  void *context = new_openssl_context();
  is_ready &= context != NULL && napi_add_env_cleanup_hook(env, free_openssl_context, context) == napi_ok &&
              export_function(env, exports, "openssl", call_openssl, context);
#endif
  return is_ready ? exports : fail(env, "The accelerator could not start.");
}
