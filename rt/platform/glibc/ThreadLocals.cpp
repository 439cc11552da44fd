#include "platform/glibc/ThreadLocals.h"

#include "platform/Compiler.h"
#include "platform/elf/LoadedFile.h"

#include <cerrno>
#include <climits>
#include <clocale>
#include <cstring>
#include <dlfcn.h>
#include <link.h>
#include <netdb.h>

namespace impact::rt {

bool ThreadLocals::start() {
  Keys = static_cast<const Key *>(dlsym(RTLD_DEFAULT, "__pthread_keys"));
  DestroyObjects =
      reinterpret_cast<void (*)()>(dlsym(RTLD_DEFAULT, "__call_tls_dtors"));
  const auto *KeySize = static_cast<const uint32_t *>(
      dlsym(RTLD_DEFAULT, "_thread_db_sizeof_pthread_key_struct"));
  dlerror();
  return Keys && DestroyObjects && KeySize && *KeySize == sizeof(Key);
}

void ThreadLocals::destroyKeyValues() const {
  // A destructor may set a value again. After the last round, that is dropped.
  bool MayHaveValues = true;
  for (int Round = 0; exchange(MayHaveValues, false); ++Round)
    for (pthread_key_t Index = 0;
         Index < PTHREAD_KEYS_MAX && Keys[Index].Sequence != 0; ++Index) {
      void *Value = pthread_getspecific(Index);
      if (!Value)
        continue;
      pthread_setspecific(Index, nullptr);
      if (Keys[Index].Destructor && Round < PTHREAD_DESTRUCTOR_ITERATIONS) {
        Keys[Index].Destructor(Value);
        MayHaveValues = true;
      }
    }
}

void ThreadLocals::reset(FunctionRef<void(uintptr_t, size_t)> Visit) {
  forEachLoadedFile([&](const dl_phdr_info &File) {
    auto *Block = static_cast<char *>(File.dlpi_tls_data);
    for (int Index = 0; Block && Index < File.dlpi_phnum; ++Index) {
      const ElfW(Phdr) &Image = File.dlpi_phdr[Index];
      // The block that holds errno is the C library's, which is kept.
      if (Image.p_type != PT_TLS ||
          addressOf(&errno) - addressOf(Block) < Image.p_memsz)
        continue;
      memcpy(Block, reinterpret_cast<void *>(File.dlpi_addr + Image.p_vaddr),
             Image.p_filesz);
      memset(Block + Image.p_filesz, 0, Image.p_memsz - Image.p_filesz);
      Visit(addressOf(Block), Image.p_memsz);
    }
  });
  uselocale(LC_GLOBAL_LOCALE);
  dlerror();
  errno = h_errno = 0;
}

uint64_t ThreadLocals::librariesLoaded() {
  uint64_t Count = 0;
  dl_iterate_phdr(
      [](dl_phdr_info *File, size_t, void *Data) {
        *static_cast<uint64_t *>(Data) = File->dlpi_adds;
        return 1;
      },
      &Count);
  return Count;
}

} // namespace impact::rt
