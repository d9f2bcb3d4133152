/*
 * The round of swap-or-not (Hoang, Morris and Rogaway, Fig. 4), written once for all fused kernels:
 *
 *     X' = K[i] - X;   X^ = max(X, X');   if F(i, T, X^) = 1 then X = X'
 *
 * It works on vectors, with one point in each lane. Every `if` and every index here is on a public size or a
 * round number. The file that includes this one supplies:
 *
 *     Words                      a vector of 64-bit lanes, which AES sees as a vector of 128-bit blocks
 *     choose(a, b, which)        in each lane, b if the top bit of `which` is set, else a
 *     evens(a, b), odds          the blocks (a[0], b[0]), (a[2], b[2]), ... or (a[1], b[1]), (a[3], b[3]), ...
 *     repeat(block)              one block in every place
 *     aes_round(a, keys, step)   one of AES's rounds 1 to 10; the first xor, with keys[0], has been done
 */

#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)") for
#else
#define UNROLLED _Pragma("GCC unroll 16") for
#endif

/* The most vectors that go through AES together. */
#define MOST_VECTORS 7

/* A number in each lane. A narrow one is below 2^63, and has no use for `high`. */
typedef struct {
  Words low, high;
} Numbers;

/* Known to the compiler, which makes one loop for each layout that fused.h uses. */
typedef struct {
  bool is_narrow;
  int vectors;       /* of points */
  int lookahead;     /* rounds taken at once; 1 is the paper's loop */
  bool is_even_only; /* the odd lanes are empty, and need no AES */
} Layout;

PRIMITIVE Words each(uint64_t word) { return (Words){0} + word; }

PRIMITIVE Numbers choose_number(Numbers a, Numbers b, Words which) {
  return (Numbers){choose(a.low, b.low, which), choose(a.high, b.high, which)};
}

/* AVX-512 has one instruction for each of these three. */
#ifndef HAS_OWN_COMPARISONS
/* The top bit says whether a - b borrowed: b's does if the two top bits differ, else the difference's. */
PRIMITIVE Words borrow_of(Words a, Words b, Words difference) { return choose(difference, b, a ^ b); }
/* (a - b) mod n, and the greater of a and b. Both are below n, which is at most 2^63. */
PRIMITIVE Words narrow_difference(Words a, Words b, Words n) { return choose(a - b, a - b + n, a - b); }
PRIMITIVE Words narrow_max(Words a, Words b) { return choose(a, b, a - b); }
#endif

/* a - b mod 2^128. The top bit of `is_below` says whether a < b. */
PRIMITIVE Numbers subtract(Numbers a, Numbers b, Words *is_below) {
  const Words low = a.low - b.low;
  const Words high = a.high - b.high - (borrow_of(a.low, b.low, low) >> 63);
  *is_below = borrow_of(a.high, b.high, high);
  return (Numbers){low, high};
}

/* X' = (K - X) mod n */
PRIMITIVE Numbers partner_of(Layout layout, Numbers X, Numbers K, Numbers minus_n) {
  if (layout.is_narrow) return (Numbers){narrow_difference(K.low, X.low, -minus_n.low), each(0)};
  Words is_negative, unused;
  const Numbers difference = subtract(K, X, &is_negative);
  return choose_number(difference, subtract(difference, minus_n, &unused), is_negative);
}

PRIMITIVE Numbers max_of(Layout layout, Numbers a, Numbers b) {
  if (layout.is_narrow) return (Numbers){narrow_max(a.low, b.low), each(0)};
  Words is_below;
  subtract(a, b, &is_below);
  return choose_number(a, b, is_below);
}

/* AES after its first xor. Each step is taken for all blocks before the next, so that they overlap. */
PRIMITIVE void finish_aes(const Words round_keys[11], Words *blocks, int count) {
  UNROLLED (int step = 1; step <= 10; step++) {
    UNROLLED (int b = 0; b < count; b++) blocks[b] = aes_round(blocks[b], round_keys, step);
  }
}

/* What the rounds need beside the points and their hashes. */
typedef struct {
  Words round_keys[11];
  Numbers minus_n;
  Pass pass;
} Shuffle;

/*
 * F(i, T, X^) for `count` vectors, in the top bit of each lane. The message is X^, then i in the last two bytes:
 * one block up to 112 bits, and two above. `H` has AES's first round key in it already.
 */
PRIMITIVE void F(Layout layout, const Shuffle *s, int count, const uint64_t *i, const Numbers *H,
                 const Numbers *X_hat, Words *bits) {
  const int halves = layout.is_even_only ? 1 : 2;
  const bool has_two_blocks = !layout.is_narrow && s->pass.blocks == 2;
  Words blocks[2 * MOST_VECTORS];
  UNROLLED (int v = 0; v < count; v++) {
    const Words low = H[v % layout.vectors].low ^ X_hat[v].low;
    const Words high = H[v % layout.vectors].high ^ (has_two_blocks ? 0 : i[v] << 48) ^ X_hat[v].high;
    blocks[halves * v] = evens(low, high);
    if (halves == 2) blocks[2 * v + 1] = odds(low, high);
  }
  finish_aes(s->round_keys, blocks, halves * count);
  if (has_two_blocks) {
    UNROLLED (int b = 0; b < halves * count; b++)
      blocks[b] ^= evens(each(0), each(i[b / halves] << 48)) ^ s->round_keys[0];
    finish_aes(s->round_keys, blocks, halves * count);
  }
  UNROLLED (int v = 0; v < count; v++)
    bits[v] = (halves == 2 ? evens(blocks[2 * v], blocks[2 * v + 1]) : blocks[v]) << 63;
}

/*
 * Takes `lookahead` rounds from `step` on. With 1, the two outer loops run once, and this is the paper's round.
 *
 * A few points cannot keep AES busy, since each round waits for the one before. So the row X is doubled for each
 * round ahead: every candidate is joined by its partner. F is computed for all pairs at once, and the row is then
 * halved again, last round first, which leaves the one candidate that the rounds in turn would have reached.
 */
PRIMITIVE void take_rounds(Layout layout, const Shuffle *s, size_t step, const Numbers *H, Numbers *X) {
  Numbers X_hat[MOST_VECTORS];
  Words swaps[MOST_VECTORS];
  uint64_t i[MOST_VECTORS];
  UNROLLED (int ahead = 0; ahead < layout.lookahead; ahead++) {
    const int width = layout.vectors << ahead, first = width - layout.vectors;
    const size_t round = round_at(&s->pass, step + ahead);
    const uint64_t *subkey = s->pass.subkeys + round * s->pass.words;
    const Numbers K = {each(subkey[0]), each(layout.is_narrow || s->pass.words == 1 ? 0 : subkey[1])};
    UNROLLED (int v = 0; v < width; v++) {
      X[width + v] = partner_of(layout, X[v], K, s->minus_n);
      X_hat[first + v] = max_of(layout, X[v], X[width + v]);
      i[first + v] = round;
    }
  }
  F(layout, s, (layout.vectors << layout.lookahead) - layout.vectors, i, H, X_hat, swaps);
  UNROLLED (int ahead = layout.lookahead - 1; ahead >= 0; ahead--) {
    const int width = layout.vectors << ahead, first = width - layout.vectors;
    UNROLLED (int v = 0; v < width; v++) X[v] = choose_number(X[v], X[width + v], swaps[first + v]);
  }
}
