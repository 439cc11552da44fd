#include "exec/ProgramFile.h"

#include "exec/Ending.h"
#include "exec/FindProgram.h"
#include "support/Binary.h"
#include "support/Descriptor.h"
#include "support/Status.h"

#include <fcntl.h>
#include <gelf.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <filesystem>
#include <set>

namespace impact {

static bool hasInterpreter(Elf *Reader) {
  GElf_Phdr Segment;
  for (int Index = 0; gelf_getphdr(Reader, Index, &Segment); ++Index)
    if (Segment.p_type == PT_INTERP)
      return true;
  return false;
}

/// Empty if the file is damaged.
static std::string_view elfString(Elf *Reader, size_t Table, size_t Offset) {
  const char *Text = elf_strptr(Reader, Table, Offset);
  return Text ? Text : "";
}

static void readDynamicSymbols(Elf *Reader, Elf_Data *Symbols, size_t NameTable,
                               ProgramFile &File) {
  static constexpr std::pair<const char *, const char *> Sanitizers[] = {
      {"__asan_init", "AddressSanitizer"},
      {"__hwasan_init", "HWAddressSanitizer"},
      {"__msan_init", "MemorySanitizer"},
      {"__tsan_init", "ThreadSanitizer"}};
  File.MayStartOthers = File.IsStatic;
  // A sample, of several families: a version script may spare some by pattern.
  std::set<std::string_view> Hidden = {"pthread_create", "pthread_mutex_lock",
                                       "nanosleep", "syscall"};
  GElf_Sym Symbol;
  for (int Index = 0; gelf_getsym(Symbols, Index, &Symbol); ++Index) {
    std::string_view Name = elfString(Reader, NameTable, Symbol.st_name);
    if (Symbol.st_shndx != SHN_UNDEF)
      Hidden.erase(Name);
    for (auto [Initialiser, Sanitizer] : Sanitizers)
      if (Name == Initialiser)
        File.Sanitizer = Sanitizer;
    // Part of a name is enough, so that g_spawn_sync and Py_BytesMain count.
    for (const char *Part : {"exec", "spawn", "system", "popen", "Main"})
      File.MayStartOthers |= Name.find(Part) != std::string_view::npos;
  }
  // The program may have replaced one with a hidden function of its own.
  File.ExportsInterceptors = Hidden.size() <= 1;
}

/// A section that runs past the end of the file is cut short there, so that a
/// site table is reported as damaged and not as missing.
static std::string_view sectionContents(std::string_view Image,
                                        const GElf_Shdr &Header) {
  return Image.substr(std::min(Header.sh_offset, Image.size()),
                      Header.sh_type == SHT_NOBITS ? 0 : Header.sh_size);
}

ProgramFile inspectImage(std::string_view Image) {
  ProgramFile File;
  File.IsElf = Image.starts_with(ELFMAG) && Image.size() > EI_CLASS &&
               Image[EI_CLASS] == ELFCLASS64;
  if (!File.IsElf)
    return File;
  // libelf only reads the image. If it rejects the header, the reader is null
  // and every query below finds nothing.
  elf_version(EV_CURRENT);
  Elf *Reader = elf_memory(const_cast<char *>(Image.data()), Image.size());
  File.IsStatic = !hasInterpreter(Reader);
  size_t NameTable = 0;
  elf_getshdrstrndx(Reader, &NameTable);
  for (Elf_Scn *Section = nullptr; (Section = elf_nextscn(Reader, Section));) {
    GElf_Shdr Header;
    if (!gelf_getshdr(Section, &Header))
      continue;
    std::string_view Name = elfString(Reader, NameTable, Header.sh_name);
    if (Name == format::RuntimeSection)
      File.RuntimeVersion =
          BinaryReader(sectionContents(Image, Header)).read<uint32_t>();
    else if (Name == format::SiteTableSection)
      File.SiteTables += sectionContents(Image, Header);
    else if (Header.sh_type == SHT_DYNSYM)
      readDynamicSymbols(Reader, elf_getdata(Section, nullptr), Header.sh_link,
                         File);
  }
  elf_end(Reader);
  return File;
}

absl::StatusOr<ProgramFile> inspectProgram(const std::string &Path) {
  Descriptor File(open(Path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat Facts {};
  if (!File || fstat(File.get(), &Facts) != 0)
    return systemFailure("cannot read ", Path);
  if (Facts.st_size == 0 || !S_ISREG(Facts.st_mode))
    return ProgramFile();
  size_t Size = Facts.st_size;
  void *Image = mmap(nullptr, Size, PROT_READ, MAP_PRIVATE, File.get(), 0);
  if (Image == MAP_FAILED)
    return systemFailure("cannot read ", Path);
  ProgramFile Result = inspectImage({static_cast<const char *>(Image), Size});
  munmap(Image, Size);
  return Result;
}

absl::Status checkRunnable(const ProgramFile &File, const std::string &Name) {
  bool Instrumented = File.RuntimeVersion || !File.SiteTables.empty();
  if (!File.Sanitizer.empty())
    return failure(Name, " was built with ", File.Sanitizer,
                   ", which cannot share a process with Impact; build it with "
                   "impact-cc or impact-c++, and without -fsanitize");
  if (Instrumented && File.IsStatic)
    return failure(Name, " was linked with -static, so Impact cannot intercept "
                         "its calls; link it without -static");
  if (File.RuntimeVersion) {
    IMPACT_RETURN_IF_ERROR(checkAttached(*File.RuntimeVersion, Name));
    if (File.ExportsInterceptors)
      return absl::OkStatus();
    return failure(Name, " hides Impact's runtime from its shared libraries, "
                         "so their threads and locks would go unseen; link it "
                         "without a version script and without --exclude-libs");
  }
  return Instrumented || File.MayStartOthers ? absl::OkStatus()
                                             : notInstrumented(Name);
}

absl::StatusOr<Program> readProgram(const std::string &Name) {
  std::error_code Error;
  std::string Path = Name;
  if (!std::filesystem::is_regular_file(Name, Error)) {
    IMPACT_ASSIGN_OR_RETURN(Path, findProgram(Name));
  }
  IMPACT_ASSIGN_OR_RETURN(ProgramFile File, inspectProgram(Path));
  if (File.SiteTables.empty())
    return notInstrumented(Name);
  Program Known;
  if (absl::Status Added = Known.addSiteTables(File.SiteTables); !Added.ok())
    return failure(Name, ": ", Added.message());
  return Known;
}

} // namespace impact
