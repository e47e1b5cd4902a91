// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/framing.h"

namespace mvd {

Piece next_piece(ByteSpan bytes, uint64_t to_come) {
  if (const auto prefix = read_prefix(bytes)) {
    if (prefix->size > bytes.size() && prefix->size - bytes.size() <= to_come)
      return {Piece::Kind::Partial, prefix->size};
    if (prefix->size <= bytes.size() && is_intact(bytes.first(prefix->size)))
      return {Piece::Kind::Intact, prefix->size};
  }
  return {Piece::Kind::Damage, distance_to_next_sync(bytes)};
}

}  // namespace mvd
