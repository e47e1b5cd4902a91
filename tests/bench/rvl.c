/* SPDX-License-Identifier: LGPL-2.1-or-later */
// RVL, as a peer: Wilson, "Fast Lossless Depth Image Compression", 2017.
//
// A frame is runs of zeros and of readings in turn. Run lengths, and the differences between readings, are written
// three bits to a nibble, whose fourth bit says that more follow.
//
//   rvl encode|decode SAMPLES_A_FRAME FROM TO
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { kNibblesPerWord = 8, kMostWordsPerSample = 2 };

typedef struct {
  uint32_t* next;
  uint32_t word;
  int count;
} Nibbles;

static inline void put(Nibbles* out, uint32_t value) {
  do {
    out->word = out->word << 4 | (value & 7) | (value > 7 ? 8 : 0);
    if (++out->count == kNibblesPerWord) {
      *out->next++ = out->word;
      out->count = 0;
    }
    value >>= 3;
  } while (value);
}

static inline uint32_t get(Nibbles* in) {
  uint32_t value = 0;
  for (int shift = 0;; shift += 3) {
    if (in->count == 0) {
      in->word = *in->next++;
      in->count = kNibblesPerWord;
    }
    const uint32_t nibble = in->word >> 28;
    in->word <<= 4;
    --in->count;
    value |= (nibble & 7) << shift;
    if (nibble < 8) return value;
  }
}

static uint32_t encode(const uint16_t* at, const uint16_t* end, uint32_t* words) {
  Nibbles out = {words, 0, 0};
  int last = 0;
  while (at < end) {
    const uint16_t* run = at;
    while (at < end && *at == 0) ++at;
    put(&out, (uint32_t)(at - run));
    for (run = at; run < end && *run != 0;) ++run;
    put(&out, (uint32_t)(run - at));
    for (; at < run; last = *at++) put(&out, *at >= last ? 2 * (*at - last) : 2 * (last - *at) - 1);
  }
  while (out.count != 0) put(&out, 0);
  return (uint32_t)(out.next - words);
}

static void decode(uint32_t* words, uint16_t* at, const uint16_t* end) {
  Nibbles in = {words, 0, 0};
  uint32_t last = 0;
  while (at < end) {
    const uint32_t zeros = get(&in);
    memset(at, 0, zeros * sizeof *at);
    at += zeros;
    for (uint32_t readings = get(&in); readings > 0; --readings) {
      const uint32_t folded = get(&in);
      last += (folded >> 1) ^ -(folded & 1);
      *at++ = (uint16_t)last;
    }
  }
}

int main(int argc, char** argv) {
  if (argc != 5) return EXIT_FAILURE;
  const size_t count = strtoul(argv[2], NULL, 10);
  FILE* from = fopen(argv[3], "rb");
  FILE* to = fopen(argv[4], "wb");
  uint16_t* samples = malloc(count * sizeof *samples);
  uint32_t* words = malloc(count * kMostWordsPerSample * sizeof *words);
  if (!from || !to || !samples || !words) exit(EXIT_FAILURE);
  uint32_t length = 0;
  if (strcmp(argv[1], "encode") == 0) {
    while (fread(samples, sizeof *samples, count, from) == count) {
      length = encode(samples, samples + count, words);
      fwrite(&length, sizeof length, 1, to);
      fwrite(words, sizeof *words, length, to);
    }
  } else {
    while (fread(&length, sizeof length, 1, from) == 1 && fread(words, sizeof *words, length, from) == length) {
      decode(words, samples, samples + count);
      fwrite(samples, sizeof *samples, count, to);
    }
  }
  free(samples);
  free(words);
  return fclose(to) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
