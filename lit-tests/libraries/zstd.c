// RUN: %cc -g -O1 %s -lzstd -o %t && %clean --runs 20 -- %t

#include <assert.h>
#include <string.h>
#include <zstd.h>

enum { Size = 3 << 19 };
static char Plain[Size], Packed[Size], Unpacked[Size];

int main(void) {
  for (int Index = 0; Index < Size; Index += 512)
    Plain[Index] = (char)(Index % 251);
  ZSTD_CCtx *Context = ZSTD_createCCtx();
  assert(!ZSTD_isError(ZSTD_CCtx_setParameter(Context, ZSTD_c_nbWorkers, 3)));
  ZSTD_CCtx_setParameter(Context, ZSTD_c_compressionLevel, 1);
  ZSTD_CCtx_setParameter(Context, ZSTD_c_jobSize, Size / 3);
  size_t Length = ZSTD_compress2(Context, Packed, Size, Plain, Size);
  ZSTD_freeCCtx(Context);
  assert(ZSTD_decompress(Unpacked, Size, Packed, Length) == Size);
  return memcmp(Plain, Unpacked, Size) != 0;
}
