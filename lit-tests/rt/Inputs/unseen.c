// Built without Impact, so it stands for assembly or a foreign library.
#include <linux/futex.h>
#include <sys/syscall.h>

int swap(int *Word, int Value) {
  return __atomic_exchange_n(Word, Value, __ATOMIC_SEQ_CST);
}

void spinUnseen(const int *Word) {
  while (!__atomic_load_n(Word, __ATOMIC_SEQ_CST)) {
  }
}

static void callFutex(const int *Word, long Command, long Value) {
  long Number = SYS_futex;
  register long NoTimeout __asm__("r10") = 0;
  __asm__ volatile("syscall"
                   : "+a"(Number)
                   : "D"(Word), "S"(Command), "d"(Value), "r"(NoTimeout)
                   : "rcx", "r11", "memory");
}

void waitUnseen(const int *Word) {
  while (!__atomic_load_n(Word, __ATOMIC_SEQ_CST))
    callFutex(Word, FUTEX_WAIT_PRIVATE, 0);
}

void postUnseen(int *Word) {
  swap(Word, 1);
  callFutex(Word, FUTEX_WAKE_PRIVATE, 1);
}
