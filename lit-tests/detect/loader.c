// The loader's lock and its count of a library's users order memory, although
// Impact sees neither.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %cc -O1 -g -shared -fPIC %S/Inputs/module.c -o module.so
// RUN: %cc -O1 -g -pthread %s -o app
// RUN: for name in listed closed_last opened_twice; do \
// RUN:   ./app $name && RIVALS_MEET=1 %clean --runs 20 -- ./app $name || exit; \
// RUN: done
// RUN: ./app opened_twice 2>&1 | FileCheck %s --check-prefix=NOTE
// NOTE: NOTE: Impact: unconfirmed data-race
// NOTE: in the dynamic loader, may order the two

// The calls hide no race that lies outside them.
// RUN: WAYS="native serial" %fires ./app outside
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "Inputs/cases.h"

#include <dlfcn.h>
#include <link.h>

static void *open_module(void) {
  void *module = dlopen("./module.so", RTLD_NOW);
  if (!module)
    abort();
  return module;
}

static int is_module(struct dl_phdr_info *file, size_t size, void *unused) {
  return strstr(file->dlpi_name, "module.so") != NULL;
}

// dlclose frees the name that the other thread has read.
INTERLEAVED(listed, void *module = open_module(),
            dl_iterate_phdr(is_module, NULL), dlclose(module))

static void use_module(void) {
  void *module = open_module();
  ++*(volatile int *)dlsym(module, "uses");
  dlclose(module);
}

// The last dlclose runs the destructor.
INTERLEAVED(closed_last, void *module = open_module(), use_module(),
            dlclose(module))

// Only the first dlopen runs the constructor.
IN_ORDER(opened_twice, open_module(), use_module())

int count;

// OUTSIDE: WARNING: Impact: data-race
IN_ORDER(outside, (count++, dlclose(open_module())),
         (dlclose(open_module()), count++))

CASES(CASE(listed), CASE(closed_last), CASE(opened_twice), CASE(outside))
