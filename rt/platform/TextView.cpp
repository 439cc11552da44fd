#include "platform/TextView.h"

namespace impact::rt {

bool takeDecimal(TextView &Rest, double &Number) {
  double Scale = 0;
  bool HasDigit = false;
  for (Number = 0; Rest.Size > 0; ++Rest.Begin, --Rest.Size) {
    if (*Rest.Begin == '.' && Scale == 0) {
      Scale = 1;
      continue;
    }
    if (*Rest.Begin < '0' || *Rest.Begin > '9')
      break;
    HasDigit = true;
    Scale /= 10;
    Number = Scale == 0 ? Number * 10 + (*Rest.Begin - '0')
                        : Number + Scale * (*Rest.Begin - '0');
  }
  return HasDigit;
}

bool readDuration(TextView Field, uint64_t &Nanoseconds) {
  constexpr double Longest = 1e16;
  double Amount = 0;
  if (!takeDecimal(Field, Amount))
    return false;
  uint64_t Unit = Field.is("ns")                     ? 1
                  : Field.is("us") || Field.is("µs") ? Microsecond
                  : Field.is("ms") || Field.is("")   ? Millisecond
                  : Field.is("s")                    ? Second
                                                     : 0;
  Amount *= static_cast<double>(Unit);
  if (Unit == 0 || Amount > Longest)
    return false;
  Nanoseconds = (static_cast<uint64_t>(2 * Amount) + 1) / 2;
  return true;
}

} // namespace impact::rt
