// The words for blocks of memory and for strings.
#include "entry/library/Call.h"

#include "engine/Events.h"
#include "entry/hooks/Watch.h"

#include <cctype>
#include <cstring>
#include <cwchar>

namespace impact::rt {

static size_t textSize(const char *Text, size_t Limit) {
  return Text ? min(strnlen(Text, Limit) + 1, Limit) : 0;
}

/// The fast path of the hooks, which spares the search for a context.
static bool isRecordedAlready(const void *Block, size_t Size, Cell Kind) {
  uint64_t Stamp = __impact_filter.Stamp;
  return Stamp > AccessFilter::Watching && Size > 0 &&
         isShortAndRecorded(addressOf(Block), Size,
                            (Stamp & cell::Stamp) | Kind);
}

ContextIndex LibraryCall::check(Action What, uintptr_t Address,
                                size_t Size) const {
  // A larger size is a mistake, which the real call will show. Linux transfers
  // no more than this either.
  constexpr size_t Largest = size_t{1} << 31;
  return Address != 0 && Size > 0 && Size <= Largest
             ? checkLibraryAccess(What, Address, Size, Caller)
             : 0;
}

void LibraryCall::reads(const void *Block, size_t Size) {
  if (!isRecordedAlready(Block, Size, cell::Plain))
    check(Action::Read, addressOf(Block), Size);
}

void LibraryCall::writes(const void *Block, size_t Size) {
  if (!isRecordedAlready(Block, Size, cell::Plain | cell::Write))
    check(Action::Write, addressOf(Block), Size);
}

void LibraryCall::copies(void *To, const void *From, size_t Size) {
  reads(From, Size);
  writes(To, Size);
}

void LibraryCall::searches(const void *Block, int Byte, size_t Size) {
  const void *Found = memchr(Block, Byte, Size);
  reads(Block, Found ? addressOf(Found) + 1 - addressOf(Block) : Size);
}

void LibraryCall::searchesBackwards(const char *Block, int Byte, size_t Size) {
  const void *Found = memrchr(Block, Byte, Size);
  const char *First = Found ? static_cast<const char *>(Found) : Block;
  reads(First, Block + Size - First);
}

void LibraryCall::searchesBlock(const char *Block, size_t Size,
                                const void *Wanted, size_t WantedSize) {
  const void *Found = memmem(Block, Size, Wanted, WantedSize);
  reads(Block, Found ? addressOf(Found) + WantedSize - addressOf(Block) : Size);
  reads(Wanted, WantedSize);
}

void LibraryCall::readsText(const char *Text, size_t Limit) {
  reads(Text, textSize(Text, Limit));
}

void LibraryCall::readsWideText(const wchar_t *Text, size_t Limit) {
  Limit = min(Limit, PTRDIFF_MAX / sizeof *Text);
  if (Text)
    reads(Text, min(wcsnlen(Text, Limit) + 1, Limit) * sizeof *Text);
}

void LibraryCall::writesText(const char *Text, size_t Limit) {
  writes(Text, textSize(Text, Limit));
}

void LibraryCall::copiesText(char *To, const char *From) {
  copies(To, From, textSize(From, SIZE_MAX));
}

void LibraryCall::appendsText(char *To, const char *From, size_t Limit) {
  size_t Kept = strlen(To);
  reads(To, Kept);
  readsText(From, Limit);
  writes(To + Kept, strnlen(From, Limit) + 1);
}

void LibraryCall::comparesTexts(const char *One, const char *Other,
                                size_t Limit, bool IgnoresCase) {
  auto Fold = [&](unsigned char Letter) {
    return IgnoresCase ? tolower(Letter) : Letter;
  };
  size_t Same = 0;
  while (Same < Limit && One[Same] && Fold(One[Same]) == Fold(Other[Same]))
    ++Same;
  reads(One, min(Same + 1, Limit));
  reads(Other, min(Same + 1, Limit));
}

void LibraryCall::searchesText(const char *Text, int Byte) {
  reads(Text, strchrnul(Text, Byte) + 1 - Text);
}

void LibraryCall::searchesForText(const char *Text, const char *Wanted,
                                  bool IgnoresCase) {
  const char *Found =
      IgnoresCase ? strcasestr(Text, Wanted) : strstr(Text, Wanted);
  readsText(Text, Found ? Found - Text + strlen(Wanted) : SIZE_MAX);
  readsText(Wanted);
}

void LibraryCall::spansText(const char *Text, const char *Set, bool Among) {
  if (Text)
    reads(Text, (Among ? strspn(Text, Set) : strcspn(Text, Set)) + 1);
  readsText(Set);
}

// Without `End`, only the decimal digits are sure to have been read.
void LibraryCall::parsesNumber(const char *Text, char **End) {
  const char *Last = Text + strspn(Text, " \t\n\v\f\r");
  Last += *Last == '+' || *Last == '-';
  Last += strspn(Last, "0123456789");
  // A base that is not valid leaves *End as it was.
  constexpr size_t LongestNumber = 1024;
  if (End && addressOf(*End) - addressOf(Text) < LongestNumber)
    Last = *End;
  reads(Text, Last + 1 - Text);
  writes(End, sizeof *End);
}

} // namespace impact::rt
