// Plain values to bytes and back, little-endian as the machine has them.
#ifndef IMPACT_TOOLS_SUPPORT_BINARY_H
#define IMPACT_TOOLS_SUPPORT_BINARY_H

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace impact {

template <typename T>
concept PlainValue = std::is_trivially_copyable_v<T> && !std::is_pointer_v<T>;

class BinaryWriter {
public:
  template <PlainValue T> void write(const T &Value) {
    Bytes.append(reinterpret_cast<const char *>(&Value), sizeof(T));
  }
  /// A 64-bit count, then the elements.
  template <PlainValue T> void writeArray(const std::vector<T> &Values) {
    write<uint64_t>(Values.size());
    Bytes.append(reinterpret_cast<const char *>(Values.data()),
                 Values.size() * sizeof(T));
  }
  void writeString(std::string_view Text) {
    write<uint64_t>(Text.size());
    Bytes += Text;
  }
  void writeStrings(const std::vector<std::string> &Texts) {
    write<uint64_t>(Texts.size());
    for (const std::string &Text : Texts)
      writeString(Text);
  }
  void writeBytes(std::string_view Raw) { Bytes += Raw; }

  const std::string &bytes() const { return Bytes; }

private:
  std::string Bytes;
};

/// Safe on any input. A read past the end gives zeroes or nothing and clears
/// ok() for good, so one check at the end is enough.
class BinaryReader {
public:
  explicit BinaryReader(std::string_view Bytes) : Rest(Bytes) {}

  template <PlainValue T> T read() {
    T Value{};
    if (std::string_view Raw = readBytes(sizeof(T)); Ok)
      std::memcpy(&Value, Raw.data(), sizeof(T));
    return Value;
  }
  /// Reads a 64-bit count of elements that take at least `BytesEach` bytes.
  /// Fails if that many cannot fit in the remaining input, so the result is
  /// safe to use as an allocation size or a loop bound.
  size_t readCount(size_t BytesEach = 1) {
    auto Count = read<uint64_t>();
    Ok = Ok && Count <= Rest.size() / BytesEach;
    return Ok ? Count : 0;
  }
  template <PlainValue T> std::vector<T> readArray() {
    std::vector<T> Values(readCount(sizeof(T)));
    if (std::string_view Raw = readBytes(Values.size() * sizeof(T));
        !Raw.empty())
      std::memcpy(Values.data(), Raw.data(), Raw.size());
    return Values;
  }
  std::string readString() { return std::string(readBytes(readCount())); }
  std::vector<std::string> readStrings() {
    std::vector<std::string> Texts(readCount(sizeof(uint64_t)));
    for (std::string &Text : Texts)
      Text = readString();
    return Texts;
  }
  std::string_view readBytes(size_t Size) {
    Ok = Ok && Size <= Rest.size();
    std::string_view Raw = Rest.substr(0, Ok ? Size : 0);
    Rest.remove_prefix(Raw.size());
    return Raw;
  }

  bool ok() const { return Ok; }
  bool atEnd() const { return Rest.empty(); }

private:
  std::string_view Rest;
  bool Ok = true;
};

} // namespace impact

#endif
