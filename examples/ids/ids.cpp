#include "ids.h"

int Ids::take() {
  int Id = Next;
  Next = Id + 1;
  return Id;
}
