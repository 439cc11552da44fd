"""generate.py SEED COUNT: prints a random C program of COUNT functions."""

import random
import sys

PRELUDE = """
#include <string.h>
void synchronise(void), share(void *, size_t), unshareLatest(void);
unsigned A[128], B[128], X, Y;
volatile int Unmerged;
__attribute__((noinline)) static void keep(unsigned *P, int I) { P[I] += 3; }
__attribute__((noinline)) static void own(unsigned *P, int I) { P[I] ^= 5; }
__attribute__((noinline)) static void lend(unsigned *P) { share(P, 128); }
"""
# Indices stay below 128, since N is at most 40.
ARRAYS = ["A", "B", "P", "Q", "Lent", "Kept"]
LOOPS = ["int I = 0; I < N; I++", "int I = N; I > 0; I--",
         "int I = 1; I < N; I += 2", "long I = 0; I < 24; I++"]
MOVING = ["I", "I", "I", "I + 1", "2 * I", "2 * I + 1", "N - I + 24"]


def place(in_loop: bool) -> str:
    if random.random() < 0.25:
        return random.choice(["X", "Y", "*P", "*Q"])
    indices = MOVING if in_loop else ["0", "1", "N"]
    return f"{random.choice(ARRAYS)}[{random.choice(indices)}]"


def statement(depth: int, in_loop: bool) -> str:
    kind = random.random()
    if depth < 3 and kind < 0.2 and not in_loop:
        return f"for ({random.choice(LOOPS)}) {block(depth + 1, True)}"
    if depth == 0 and kind < 0.25:
        return (f"for (int Row = 0; Row < N % 3; Row++) "
                f"for (int I = Row * N / 2; I < N - Row; I++) {block(2, True)}")
    if depth < 3 and kind < 0.3:
        test = random.choice([f"{place(in_loop)} & 1", "N > 20"])
        return (f"if ({test}) {block(depth + 1, in_loop)}"
                f" else {block(depth + 1, in_loop)}")
    if kind < 0.33 and in_loop:
        return f"if ({place(in_loop)} % 7 == 0) break;"
    if kind < 0.42 and not in_loop:
        first, second = random.choices(ARRAYS, k=2)
        return random.choice([
            "synchronise();",
            "Unmerged = 0; __atomic_thread_fence(__ATOMIC_SEQ_CST);",
            f"{place(False)} = N > 20 ? X : Y;",
            f"{place(False)} = *(N > 20 ? &X : &Y);",
            f"keep({first}, N);", "own(Kept, N);",
            f"memmove({first}, {second} + 2, N * sizeof *P);"])
    operator = random.choice(["=", "+=", "^="])
    return f"{place(in_loop)} {operator} {place(in_loop)} + N;"


def block(depth: int, in_loop: bool) -> str:
    length = random.randint(0, 3) if depth else 10
    lines = [statement(depth, in_loop) for _ in range(length)]
    return "{\n" + "\n".join(lines) + "\n}"


def main() -> None:
    random.seed(int(sys.argv[1]))
    names = [f"body{number}" for number in range(int(sys.argv[2]))]
    print(PRELUDE)
    for name in names:
        print(f"__attribute__((noinline)) "
              f"void {name}(unsigned *P, unsigned *Q, int N) {{\n"
              f"unsigned Lent[128] = {{0}}, Kept[128] = {{0}}; lend(Lent);\n"
              f"{block(0, False)}\nX += Kept[N]; unshareLatest(); }}")
    print("int main(void) {",
          "share(A, 128); share(B, 128); share(&X, 1); share(&Y, 1);")
    for name in names * 4:
        pointers = ", ".join(random.choices(["A", "B", "A + 1"], k=2))
        print(f"{name}({pointers}, {random.randint(0, 40)});")
    print("}")


if __name__ == "__main__":
    main()
