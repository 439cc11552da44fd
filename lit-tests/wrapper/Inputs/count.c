// Races, when two threads call it.
int Total;
void *count(void *Unused) {
  ++Total;
  return Unused;
}
