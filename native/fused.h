/*
 * Around round.h: loads a few vectors of points, takes them through all their rounds, and stores them.
 * The file of each fused kernel includes it, and so compiles it for its own instructions.
 */
#include <string.h>

#include "round.h"

#define WIDTH (sizeof(Words) / 8)

/* Points are taken in sets of this many vectors, whose blocks fill the AES units. */
#define SET_VECTORS 4
/* Sets take each round in turn, so that the arithmetic of one is done during the AES of another. */
#define MOST_SETS 4
#define PACK_VECTORS (MOST_SETS * SET_VECTORS)

/* The points in hand, and their hashes. Lanes that hold no point hold zero, and their results are dropped. */
typedef struct {
  Numbers X[PACK_VECTORS], H[PACK_VECTORS];
} Pack;

/* Takes as many of the rounds from `step` on as are a multiple of the lookahead, and says where it stopped. */
PRIMITIVE size_t run_sets(Layout layout, const Shuffle *s, Pack *pack, size_t sets, size_t step) {
  const size_t end = s->pass.done + s->pass.count;
  for (; step + layout.lookahead <= end; step += layout.lookahead) {
    for (size_t first = 0; first < sets * layout.vectors; first += layout.vectors) {
      Numbers X[2 * MOST_VECTORS];
      UNROLLED (int v = 0; v < layout.vectors; v++) X[v] = pack->X[first + v];
      take_rounds(layout, s, step, pack->H + first, X);
      UNROLLED (int v = 0; v < layout.vectors; v++) {
        pack->X[first + v].low = X[v].low;
        if (!layout.is_narrow) pack->X[first + v].high = X[v].high;
      }
    }
  }
  return step;
}

/* The fewer the points, the further it looks ahead. Rounds that are left over are taken one at a time. */
PRIMITIVE void run_pack(bool is_narrow, const Shuffle *s, Pack *pack, size_t lanes) {
  size_t step = s->pass.done;
  if (lanes <= WIDTH / 2) step = run_sets((Layout){is_narrow, 1, is_narrow ? 3 : 2, true}, s, pack, 1, step);
  else if (lanes <= WIDTH) step = run_sets((Layout){is_narrow, 1, 2, false}, s, pack, 1, step);
  /* Wide numbers this far ahead need more registers than processors with narrower vectors have. */
  else if (lanes <= 2 * WIDTH && (is_narrow || WIDTH == 8))
    step = run_sets((Layout){is_narrow, 2, 2, false}, s, pack, 1, step);
  const size_t sets = (lanes + SET_VECTORS * WIDTH - 1) / (SET_VECTORS * WIDTH);
  run_sets((Layout){is_narrow, SET_VECTORS, 1, false}, s, pack, sets, step);
}

PRIMITIVE void run_fused(const Pass *pass) {
  Shuffle s = {.pass = *pass};
  uint8_t round_keys[11][16];
  expand_key(pass->key, round_keys);
  for (int step = 0; step < 11; step++) s.round_keys[step] = repeat(round_keys[step]);
  /* In one word, n = 0 stands for 2^64. */
  const uint64_t n_low = pass->n[0], n_high = pass->words == 2 ? pass->n[1] : n_low == 0;
  s.minus_n = (Numbers){each(-n_low), each(-n_high - (n_low != 0))};

  const size_t most = PACK_VECTORS * WIDTH, words = pass->words;
  for (size_t first = 0; first < pass->lanes; first += most) {
    const size_t lanes = pass->lanes - first < most ? pass->lanes - first : most;
    const size_t spacing = lanes <= WIDTH / 2 ? 2 : 1;
    uint64_t *points = pass->points + first * words;
    Pack pack = {0};
    for (size_t j = 0, at = 0; j < lanes; j++, at += spacing) {
      uint64_t hash[2];
      memcpy(hash, pass->hashes + 16 * (first + j), 16);
      pack.H[at / WIDTH].low[at % WIDTH] = hash[0] ^ s.round_keys[0][0];
      pack.H[at / WIDTH].high[at % WIDTH] = hash[1] ^ s.round_keys[0][1];
      pack.X[at / WIDTH].low[at % WIDTH] = points[j * words];
      if (words == 2) pack.X[at / WIDTH].high[at % WIDTH] = points[2 * j + 1];
    }
    if (pass->bits <= 63) run_pack(true, &s, &pack, lanes);
    else run_pack(false, &s, &pack, lanes);
    for (size_t j = 0, at = 0; j < lanes; j++, at += spacing) {
      points[j * words] = pack.X[at / WIDTH].low[at % WIDTH];
      if (words == 2) points[2 * j + 1] = pack.X[at / WIDTH].high[at % WIDTH];
    }
  }
}
