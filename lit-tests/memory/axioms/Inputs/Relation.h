// A relation between the events of one execution, as a matrix of bits.
#ifndef IMPACT_AXIOMS_RELATION_H
#define IMPACT_AXIOMS_RELATION_H

#include "Program.h"

#include <array>
#include <bit>
#include <cstdint>

namespace axioms {

class Relation {
public:
  void add(int From, int To) { Rows[From] |= 1U << To; }
  bool has(int From, int To) const { return (Rows[From] >> To & 1U) != 0; }

  Relation operator|(Relation Other) const {
    for (int From = 0; From < Size; ++From)
      Other.Rows[From] |= Rows[From];
    return Other;
  }

  Relation operator&(Relation Other) const {
    for (int From = 0; From < Size; ++From)
      Other.Rows[From] &= Rows[From];
    return Other;
  }

  Relation operator-(Relation Other) const {
    for (int From = 0; From < Size; ++From)
      Other.Rows[From] = Rows[From] & ~Other.Rows[From];
    return Other;
  }

  /// Composition: a step of this relation, and then one of `Next`.
  Relation operator*(const Relation &Next) const {
    Relation Result;
    for (int From = 0; From < Size; ++From)
      for (unsigned Rest = Rows[From]; Rest != 0; Rest &= Rest - 1)
        Result.Rows[From] |= Next.Rows[std::countr_zero(Rest)];
    return Result;
  }

  /// No step or one.
  Relation optional() const {
    Relation Result = *this;
    for (int Event = 0; Event < Size; ++Event)
      Result.add(Event, Event);
    return Result;
  }

  /// One step or more.
  Relation transitive() const {
    Relation Result = *this;
    for (int Via = 0; Via < Size; ++Via)
      for (int From = 0; From < Size; ++From)
        if (Result.has(From, Via))
          Result.Rows[From] |= Result.Rows[Via];
    return Result;
  }

  bool irreflexive() const {
    for (int Event = 0; Event < Size; ++Event)
      if (has(Event, Event))
        return false;
    return true;
  }

  bool acyclic() const { return transitive().irreflexive(); }

private:
  using Row = uint16_t;
  static constexpr int Size = MaxInstructions;
  static_assert(Size <= 8 * sizeof(Row));

  std::array<Row, Size> Rows{};
};

} // namespace axioms

#endif
