#include "exec/ProgramFile.h"

#include "exec/Ending.h"
#include "support/Binary.h"
#include "support/Descriptor.h"
#include "support/Files.h"
#include "support/Status.h"

#include <absl/strings/str_split.h>

#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <filesystem>

namespace impact {

absl::StatusOr<std::string> findProgram(const std::string &Name,
                                        const std::string &Directory) {
  namespace fs = std::filesystem;
  std::error_code Error;
  std::string Direct = absolutePath(fs::path(Directory) / Name);
  auto CheckDirect = [&]() -> absl::StatusOr<std::string> {
    if (!fs::exists(Direct, Error))
      return failure("the program ", Name,
                     " does not exist; check the path, or build it first");
    if (!fs::is_regular_file(Direct, Error))
      return failure(Name, " is not a file; name the program itself, or give "
                           "--ctest for a build folder");
    if (access(Direct.c_str(), X_OK) != 0)
      return failure(Name,
                     " is not executable; name a program, or chmod +x it");
    return Direct;
  };
  if (Name.find('/') != std::string::npos)
    return CheckDirect();
  const char *Path = getenv("PATH");
  std::vector<std::string> Folders =
      absl::StrSplit(Path ? Path : "/usr/bin:/bin", ':');
  for (const std::string &Folder : Folders) {
    std::string Candidate = fs::path(Directory) / Folder / Name;
    if (fs::is_regular_file(Candidate, Error) &&
        access(Candidate.c_str(), X_OK) == 0)
      return absolutePath(Candidate);
  }
  // Unlike a shell's, the search ends in the current folder.
  if (!Name.empty() && fs::exists(Direct, Error))
    return CheckDirect();
  return failure("the program '", Name,
                 "' is neither on PATH nor in the current folder; check the "
                 "name, or build it first");
}

namespace {

/// Reads a 64-bit ELF file, however damaged.
class ElfReader {
public:
  explicit ElfReader(std::string_view Image)
      : Image(Image), Header(at<Elf64_Ehdr>(0)) {}

  void read(ProgramFile &File) const {
    File.IsStatic = true;
    for (size_t Index = 0; Index < Header.e_phnum; ++Index)
      if (at<Elf64_Phdr>(Header.e_phoff + Index * sizeof(Elf64_Phdr)).p_type ==
          PT_INTERP)
        File.IsStatic = false;
    std::string_view Names = contents(section(Header.e_shstrndx));
    for (size_t Index = 0; Index < Header.e_shnum; ++Index) {
      Elf64_Shdr Section = section(Index);
      std::string_view Name = stringAt(Names, Section.sh_name);
      if (Name == format::RuntimeSection)
        File.RuntimeVersion = BinaryReader(contents(Section)).read<uint32_t>();
      else if (Name == format::SiteTableSection)
        File.SiteTables += contents(Section);
      else if (Section.sh_type == SHT_DYNSYM)
        readSymbols(Section, File);
    }
  }

private:
  void readSymbols(const Elf64_Shdr &Section, ProgramFile &File) const {
    static constexpr std::pair<const char *, const char *> Sanitizers[] = {
        {"__asan_init", "AddressSanitizer"},
        {"__hwasan_init", "HWAddressSanitizer"},
        {"__msan_init", "MemorySanitizer"},
        {"__tsan_init", "ThreadSanitizer"}};
    std::string_view Names = contents(section(Section.sh_link));
    File.MayStartOthers = File.IsStatic;
    for (BinaryReader Symbols(contents(Section)); Symbols.ok();) {
      std::string_view Name =
          stringAt(Names, Symbols.read<Elf64_Sym>().st_name);
      for (auto [Symbol, Sanitizer] : Sanitizers)
        if (Name == Symbol)
          File.Sanitizer = Sanitizer;
      // Loosely, to take in g_spawn_sync, Py_BytesMain and their kin.
      for (const char *Part : {"exec", "spawn", "system", "popen", "Main"})
        File.MayStartOthers |= Name.find(Part) != std::string_view::npos;
    }
  }

  std::string_view from(uint64_t Offset) const {
    return Image.substr(std::min(Offset, Image.size()));
  }
  template <typename Record> Record at(uint64_t Offset) const {
    return BinaryReader(from(Offset)).read<Record>();
  }
  Elf64_Shdr section(size_t Index) const {
    return at<Elf64_Shdr>(Header.e_shoff + Index * sizeof(Elf64_Shdr));
  }
  std::string_view contents(const Elf64_Shdr &Section) const {
    return from(Section.sh_offset)
        .substr(0, Section.sh_type == SHT_NOBITS ? 0 : Section.sh_size);
  }
  static std::string_view stringAt(std::string_view Strings, size_t Offset) {
    Strings.remove_prefix(std::min(Offset, Strings.size()));
    return Strings.substr(0, Strings.find('\0'));
  }

  std::string_view Image;
  Elf64_Ehdr Header;
};

} // namespace

ProgramFile inspectImage(std::string_view Image) {
  ProgramFile File;
  File.IsElf = Image.starts_with(ELFMAG) && Image.size() > EI_CLASS &&
               Image[EI_CLASS] == ELFCLASS64;
  if (File.IsElf)
    ElfReader(Image).read(File);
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
  if (File.RuntimeVersion)
    return checkAttached(*File.RuntimeVersion, Name);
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
