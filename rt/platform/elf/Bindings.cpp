#include "platform/elf/Bindings.h"

#include "platform/Fatal.h"
#include "platform/elf/LoadedFile.h"

#include <cstring>
#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>

namespace impact::rt {
namespace {

/// The executable or a library, as loaded.
struct LoadedFile {
  dl_phdr_info Info;

  const ElfW(Phdr) * segmentAt(uintptr_t Address, uint32_t Type) const {
    for (int Index = 0; Index < Info.dlpi_phnum; ++Index)
      if (const ElfW(Phdr) &Segment = Info.dlpi_phdr[Index];
          Segment.p_type == Type &&
          Address - Info.dlpi_addr - Segment.p_vaddr < Segment.p_memsz)
        return &Segment;
    return nullptr;
  }

  const ElfW(Sym) * findExport(const char *Name) const {
    const auto *Header = dynamicTable<uint32_t>(Info, DT_GNU_HASH);
    if (!Header || Header[0] == 0)
      return nullptr;
    uint32_t Hash = 5381;
    for (const char *Letter = Name; *Letter; ++Letter)
      Hash = Hash * 33 + static_cast<unsigned char>(*Letter);
    // Four counts, a Bloom filter of 64-bit words, the buckets, the chains.
    const uint32_t *Buckets = Header + 4 + size_t{2} * Header[2];
    const uint32_t *Chains = Buckets + Header[0];
    for (uint32_t Index = Buckets[Hash % Header[0]]; Index != 0; ++Index) {
      const ElfW(Sym) &Symbol = dynamicTable<ElfW(Sym)>(Info, DT_SYMTAB)[Index];
      if (Symbol.st_shndx != SHN_UNDEF &&
          !strcmp(dynamicTable<char>(Info, DT_STRTAB) + Symbol.st_name, Name))
        return &Symbol;
      if (Chains[Index - Header[1]] & 1)
        break;
    }
    return nullptr;
  }

  void overwrite(uintptr_t Word, uintptr_t Value) const {
    uintptr_t Page = roundDown(Word, PageSize);
    uint32_t Flags = segmentAt(Word, PT_LOAD)->p_flags;
    // The loader protects only the pages that the segment fills to their end.
    bool IsWritable =
        Flags & PF_W && !segmentAt(Page + PageSize - 1, PT_GNU_RELRO);
    int Protection = PROT_READ | (Flags & PF_X ? PROT_EXEC : 0);
    if (!IsWritable &&
        systemCall(SYS_mprotect, Page, PageSize, Protection | PROT_WRITE) < 0)
      giveUp("the system forbids a change to a library's tables, which Impact "
             "needs to see some of its calls");
    *reinterpret_cast<uintptr_t *>(Word) = Value;
    if (!IsWritable)
      systemCall(SYS_mprotect, Page, PageSize, Protection);
  }

  /// The version of the symbol that the file asks for, or null.
  const char *neededVersion(uint32_t Symbol) const {
    const auto *Versions = dynamicTable<ElfW(Half)>(Info, DT_VERSYM);
    const char *Library = dynamicTable<char>(Info, DT_VERNEED);
    for (size_t Left = Versions ? dynamicEntry(Info, DT_VERNEEDNUM) : 0;
         Left-- > 0;) {
      const auto &Needed = *reinterpret_cast<const ElfW(Verneed) *>(Library);
      const char *Entry = Library + Needed.vn_aux;
      for (unsigned Index = 0; Index < Needed.vn_cnt; ++Index) {
        const auto &Each = *reinterpret_cast<const ElfW(Vernaux) *>(Entry);
        if (Each.vna_other == Versions[Symbol])
          return dynamicTable<char>(Info, DT_STRTAB) + Each.vna_name;
        Entry += Each.vna_next;
      }
      Library += Needed.vn_next;
    }
    return nullptr;
  }

  void relocate(int64_t TableTag, int64_t SizeTag, const char *Name,
                uintptr_t Target) const {
    const auto *Entries = dynamicTable<ElfW(Rela)>(Info, TableTag);
    const auto *Symbols = dynamicTable<ElfW(Sym)>(Info, DT_SYMTAB);
    const char *Names = dynamicTable<char>(Info, DT_STRTAB);
    for (size_t Left = dynamicEntry(Info, SizeTag) / sizeof *Entries;
         Left-- > 0;) {
      uint64_t About = Entries[Left].r_info;
      uint32_t Kind = ELF64_R_TYPE(About);
      if ((Kind == R_X86_64_JUMP_SLOT || Kind == R_X86_64_GLOB_DAT ||
           Kind == R_X86_64_64) &&
          !strcmp(Names + Symbols[ELF64_R_SYM(About)].st_name, Name))
        overwrite(Info.dlpi_addr + Entries[Left].r_offset, Target);
    }
  }
};

/// It has no segments if no shared library holds the address.
LoadedFile libraryHolding(const void *Address) {
  LoadedFile Found{};
  forEachLoadedFile([&](const dl_phdr_info &File) {
    if (*File.dlpi_name &&
        LoadedFile{File}.segmentAt(addressOf(Address), PT_LOAD))
      Found = {File};
  });
  return Found;
}

} // namespace

bool libraryDefines(const void *Address, const char *Name) {
  return libraryHolding(Address).findExport(Name);
}

bool isExported(const char *Name) {
  bool Found = false;
  forEachLoadedFile([&](const dl_phdr_info &File) {
    Found |= *File.dlpi_name && LoadedFile{File}.findExport(Name);
  });
  return Found;
}

void listImports(const dl_phdr_info &File, const dl_phdr_info &Library,
                 Vector<Import> &Out) {
  const auto *Entries = dynamicTable<ElfW(Rela)>(File, DT_JMPREL);
  for (size_t Left = dynamicEntry(File, DT_PLTRELSZ) / sizeof *Entries;
       Left-- > 0;) {
    uint32_t Symbol = ELF64_R_SYM(Entries[Left].r_info);
    const char *Name = dynamicTable<char>(File, DT_STRTAB) +
                       dynamicTable<ElfW(Sym)>(File, DT_SYMTAB)[Symbol].st_name;
    if (ELF64_R_TYPE(Entries[Left].r_info) != R_X86_64_JUMP_SLOT ||
        !LoadedFile{Library}.findExport(Name))
      continue;
    const char *Version = LoadedFile{File}.neededVersion(Symbol);
    const void *Target = dlsym(RTLD_DEFAULT, Name);
    auto IsInLibrary = [&] {
      return LoadedFile{Library}.segmentAt(addressOf(Target), PT_LOAD);
    };
    if (Version && IsInLibrary())
      Target = dlvsym(RTLD_DEFAULT, Name, Version);
    if (IsInLibrary())
      Out.push({File.dlpi_addr + Entries[Left].r_offset, Target});
  }
}

void redirectImport(const dl_phdr_info &File, const Import &Called,
                    const void *Replacement) {
  LoadedFile{File}.overwrite(Called.Slot, addressOf(Replacement));
}

Span<const char> segmentHolding(const void *Address) {
  LoadedFile Library = libraryHolding(Address);
  const auto *Segment = Library.segmentAt(addressOf(Address), PT_LOAD);
  if (!Segment)
    return {};
  return {
      reinterpret_cast<const char *>(Library.Info.dlpi_addr + Segment->p_vaddr),
      static_cast<uint32_t>(Segment->p_memsz)};
}

void replaceOwnPointers(const void *Function, const void *Replacement) {
  LoadedFile Library = libraryHolding(Function);
  for (int Index = 0; Index < Library.Info.dlpi_phnum; ++Index) {
    const ElfW(Phdr) &Segment = Library.Info.dlpi_phdr[Index];
    if (Segment.p_type != PT_LOAD || !(Segment.p_flags & PF_W))
      continue;
    uintptr_t Start = Library.Info.dlpi_addr + Segment.p_vaddr;
    for (uintptr_t Word = roundUp(Start, sizeof Word);
         Word + sizeof Word <= Start + Segment.p_filesz; Word += sizeof Word)
      if (*reinterpret_cast<const void **>(Word) == Function)
        Library.overwrite(Word, addressOf(Replacement));
  }
}

void rebind(const void *Address, const char *Name, const void *Target) {
  LoadedFile Library = libraryHolding(Address);
  const ElfW(Sym) *Symbol = Library.findExport(Name);
  if (!Symbol ||
      !Library.segmentAt(addressOf(dlsym(RTLD_DEFAULT, Name)), PT_LOAD))
    return;
  Library.overwrite(addressOf(&Symbol->st_value),
                    addressOf(Target) - Library.Info.dlpi_addr);
  forEachLoadedFile([&](const dl_phdr_info &Info) {
    LoadedFile File{Info};
    File.relocate(DT_RELA, DT_RELASZ, Name, addressOf(Target));
    File.relocate(DT_JMPREL, DT_PLTRELSZ, Name, addressOf(Target));
  });
}

} // namespace impact::rt
