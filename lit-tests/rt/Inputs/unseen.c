// Built without Impact, so it stands for assembly or a foreign library.
int swap(int *Word, int Value) {
  return __atomic_exchange_n(Word, Value, __ATOMIC_SEQ_CST);
}

void spinUnseen(const int *Word) {
  while (!__atomic_load_n(Word, __ATOMIC_SEQ_CST)) {
  }
}
