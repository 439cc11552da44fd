// Defines functions of the C library in terms of syscall(), as portability
// layers do. It includes no header that declares them.
#include <pthread.h>
#include <sys/syscall.h>

long syscall(long, ...);

#define CALL(Name)                                                             \
  long Name(long A, long B, long C, long D, long E, long F) {                  \
    return syscall(SYS_##Name, A, B, C, D, E, F);                              \
  }

// syscall() is no cancellation point, so this makes one the way glibc does.
#define CANCELLABLE_CALL(Name)                                                 \
  long Name(long A, long B, long C, long D, long E, long F) {                  \
    int Type = 0;                                                              \
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &Type);                 \
    long Result = syscall(SYS_##Name, A, B, C, D, E, F);                       \
    pthread_setcanceltype(Type, 0);                                            \
    return Result;                                                             \
  }

// NOLINTBEGIN(readability-identifier-naming,cert-pos47-c,concurrency-*)
CANCELLABLE_CALL(fcntl)
CANCELLABLE_CALL(msgrcv)
CANCELLABLE_CALL(msgsnd)
CANCELLABLE_CALL(read)
CANCELLABLE_CALL(write)
CALL(accept)
CALL(accept4)
CALL(alarm)
CALL(bind)
CALL(close)
CALL(close_range)
CALL(connect)
CALL(dup)
CALL(dup2)
CALL(dup3)
CALL(epoll_create)
CALL(epoll_create1)
CALL(epoll_ctl)
CALL(epoll_wait)
CALL(flock)
CALL(getitimer)
CALL(getrusage)
CALL(gettimeofday)
CALL(inotify_init)
CALL(inotify_init1)
CALL(kill)
CALL(listen)
CALL(mmap)
CALL(mq_timedreceive)
CALL(mq_timedsend)
CALL(mprotect)
CALL(mremap)
CALL(msgctl)
CALL(munmap)
CALL(pause)
CALL(pipe)
CALL(pipe2)
CALL(poll)
CALL(readv)
CALL(recvfrom)
CALL(recvmmsg)
CALL(recvmsg)
CALL(select)
CALL(semctl)
CALL(semop)
CALL(semtimedop)
CALL(sendfile)
CALL(sendmmsg)
CALL(sendmsg)
CALL(sendto)
CALL(setitimer)
CALL(shmat)
CALL(shmdt)
CALL(shutdown)
CALL(socket)
CALL(socketpair)
CALL(splice)
CALL(tee)
CALL(tgkill)
CALL(timerfd_create)
CALL(timerfd_gettime)
CALL(timerfd_settime)
CALL(times)
CALL(vmsplice)
CALL(wait4)
CALL(writev)
// NOLINTEND(readability-identifier-naming,cert-pos47-c,concurrency-*)
