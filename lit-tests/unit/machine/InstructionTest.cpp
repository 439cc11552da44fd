#include "platform/x86/Instruction.cpp"

#include <gtest/gtest.h>

#include <sstream>
#include <vector>

namespace impact::rt {
namespace {

std::vector<uint8_t> bytesOf(const std::string &Hex) {
  std::vector<uint8_t> Bytes;
  std::istringstream Words(Hex);
  for (unsigned Byte = 0; Words >> std::hex >> Byte;)
    Bytes.push_back(Byte);
  return Bytes;
}

Instruction decode(const std::string &Hex) {
  std::vector<uint8_t> Bytes = bytesOf(Hex);
  return decodeInstruction(Bytes.data(), Bytes.data() + Bytes.size());
}

TEST(Instruction, EndsWhereItsEncodingDoes) {
  for (std::string Whole : {
           "c3",                               // ret
           "0f 31",                            // rdtsc
           "0f 01 f9",                         // rdtscp
           "48 c1 e2 20",                      // shl $32, %rdx
           "48 8b 74 24 08",                   // mov 8(%rsp), %rsi
           "8b 04 25 10 00 00 00",             // mov 16, %eax
           "66 c7 00 01 00",                   // movw $1, (%rax)
           "48 b8 01 02 03 04 05 06 07 08",    // movabs $..., %rax
           "a1 01 02 03 04 05 06 07 08",       // movabs ..., %eax
           "f7 c1 01 00 00 00",                // test $1, %ecx
           "f7 d9",                            // neg %ecx
           "f3 0f 1e fa",                      // endbr64
           "66 0f 3a 0f c1 08",                // palignr $8, %xmm1, %xmm0
           "c5 f8 77",                         // vzeroupper
           "c4 e2 7d 18 07",                   // vbroadcastss (%rdi), %ymm0
           "62 f1 7c 48 10 47 01",             // vmovups 64(%rdi), %zmm0
           "66 66 2e 0f 1f 84 00 00 00 00 00", // nopw
       }) {
    EXPECT_EQ(decode(Whole + " 90 90").Size, bytesOf(Whole).size()) << Whole;
    EXPECT_EQ(decode(Whole.substr(0, Whole.size() - 2)).Size, 0) << Whole;
  }
}

TEST(Instruction, RefusesWhatIsNone) {
  EXPECT_EQ(decode("06").Size, 0);
  EXPECT_EQ(decode("66 66 66 66 66 66 66 66 66 66 66 66 66 66 66 90").Size, 0);
}

TEST(Instruction, FindsWhatTiesItToItsAddress) {
  EXPECT_EQ(decode("4c 8b 0d 77 80 00 00").DisplacementAt, 3);
  EXPECT_EQ(decode("c7 05 77 80 00 00 01 00 00 00").DisplacementAt, 2);
  EXPECT_EQ(decode("8b 04 25 10 00 00 00").DisplacementAt, 0);
  EXPECT_EQ(decode("75 fe").Distance, -2);
  EXPECT_EQ(decode("0f 85 00 01 00 00").Distance, 256);
  EXPECT_TRUE(decode("e8 00 00 00 00").Branches);
  EXPECT_TRUE(decode("41 ff d4").CallsIndirectly);
  EXPECT_FALSE(decode("31 ff").CallsIndirectly);
}

} // namespace
} // namespace impact::rt
