// Storing the vtable pointer that is already there is no write.
// RUN: %instrument_cxx -g -O0 %s %trace -o %t && %t | grep 'write.*~' | FileCheck %s
// RUN: %instrument_cxx -g -O2 %s %trace -o %t && %t | grep 'write.*~' | FileCheck %s

[[gnu::noinline]] void use(void *Object) {
  asm volatile("" ::"r"(Object) : "memory");
}

struct Base {
  [[gnu::noinline]] virtual ~Base() { use(this); }
};
struct Derived : Base {
  [[gnu::noinline]] ~Derived() override { use(this); }
};

// CHECK-NOT: {{.}}
// CHECK:     {{^}}write 8 {{.*}} > Derived::~Derived:{{[0-9]+}} > Base::~Base:{{[0-9]+$}}
// CHECK-NOT: {{.}}
int main() { Derived Object; }
