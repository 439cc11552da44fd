// How far a mistyped name is from a known one, so that the runtime and the
// driver suggest the same.
#ifndef IMPACT_FORMAT_EDITDISTANCE_H
#define IMPACT_FORMAT_EDITDISTANCE_H

#include <cstddef>

namespace impact::format {

/// Swapping two neighbours is one edit. Only the start of a very long `Known`
/// counts.
inline size_t editDistance(const char *Typed, const char *Known) {
  constexpr size_t Longest = 255;
  auto Least = [](size_t One, size_t Other) {
    return One < Other ? One : Other;
  };
  size_t Width = Least(__builtin_strlen(Known), Longest);
  // The last three rows of the table.
  size_t Rows[3][Longest + 1];
  for (size_t Column = 0; Column <= Width; ++Column)
    Rows[0][Column] = Column;
  size_t Length = __builtin_strlen(Typed);
  for (size_t Line = 1; Line <= Length; ++Line) {
    size_t *Row = Rows[Line % 3];
    const size_t *Last = Rows[(Line + 2) % 3], *Older = Rows[(Line + 1) % 3];
    Row[0] = Line;
    for (size_t Column = 1; Column <= Width; ++Column) {
      Row[Column] =
          Least(1 + Least(Last[Column], Row[Column - 1]),
                Last[Column - 1] + (Typed[Line - 1] != Known[Column - 1]));
      if (Line > 1 && Column > 1 && Typed[Line - 1] == Known[Column - 2] &&
          Typed[Line - 2] == Known[Column - 1])
        Row[Column] = Least(Row[Column], Older[Column - 2] + 1);
    }
  }
  return Rows[Length % 3][Width];
}

} // namespace impact::format

#endif
