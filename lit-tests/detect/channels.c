// A call on a descriptor is ordered after the sends that can have reached it.
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: export OPTIONS=halt_on_error=1 WAYS="native serial"
// RUN: %quiet %t polled selected epolled same_data nested connected shut_down
// RUN: %fires %t timed_out other_polled other_selected other_epolled \
// RUN:   pipe_then_socket socket_then_pipe
#include "Inputs/cases.h"
#include <poll.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

volatile int data;
// The pipe `full` and the socket `server` have a byte in them from the start.
int empty[2], full[2], listener, client, server;

static void check(int holds) {
  if (!holds)
    abort();
}
static void put(int to) { check(write(to, "x", 1) == 1); }
static void get(int from) { check(read(from, (char[1]){0}, 1) == 1); }

__attribute__((constructor)) static void open_all(void) {
  struct sockaddr_un address = {AF_UNIX, ""};
  snprintf(address.sun_path + 1, 32, "impact-channels-%d", getpid());
  listener = socket(AF_UNIX, SOCK_STREAM, 0);
  client = socket(AF_UNIX, SOCK_STREAM, 0);
  check(!pipe(empty) && !pipe(full) &&
        !bind(listener, (void *)&address, sizeof address) &&
        !listen(listener, 1) &&
        !connect(client, (void *)&address, sizeof address));
  server = accept(listener, 0, 0);
  put(full[1]);
  put(client);
}

static void by_poll(int one, int expected) {
  check(poll(&(struct pollfd){one, POLLIN, 0}, 1, 0) == expected);
}
static void by_select(int one) {
  fd_set set;
  FD_ZERO(&set);
  FD_SET(one, &set);
  check(select(one + 1, &set, 0, 0, 0) == 1);
}
static int add(int set, int member) {
  check(!epoll_ctl(set, EPOLL_CTL_ADD, member,
                   &(struct epoll_event){EPOLLIN, {0}}));
  return set;
}
static void by_epoll(int set) {
  check(epoll_wait(set, (struct epoll_event[2]){0}, 2, 0) > 0);
}

#define SET_OF(member) add(epoll_create1(0), member)
#define AFTER(name, send, receive)                                             \
  IN_ORDER(name, (data = 1, send), (receive, data = 2))

AFTER(polled, put(empty[1]), by_poll(empty[0], 1))
AFTER(selected, put(empty[1]), by_select(empty[0]))
AFTER(epolled, put(empty[1]), by_epoll(SET_OF(empty[0])))
AFTER(same_data, put(empty[1]), by_epoll(add(SET_OF(empty[0]), listener)))
AFTER(nested, put(empty[1]), by_epoll(SET_OF(SET_OF(empty[0]))))
AFTER(connected, put(server), get(client))
AFTER(shut_down, shutdown(listener, SHUT_RDWR),
      check(accept(listener, 0, 0) < 0))

// TIMED_OUT: WARNING: Impact: data-race
AFTER(timed_out, put(server), by_poll(empty[0], 0))
// OTHER_POLLED: WARNING: Impact: data-race
AFTER(other_polled, put(empty[1]), by_poll(full[0], 1))
// OTHER_SELECTED: WARNING: Impact: data-race
AFTER(other_selected, put(empty[1]), by_select(full[0]))
// OTHER_EPOLLED: WARNING: Impact: data-race
AFTER(other_epolled, put(server), by_epoll(SET_OF(full[0])))
// PIPE_THEN_SOCKET: WARNING: Impact: data-race
AFTER(pipe_then_socket, put(empty[1]), get(server))
// SOCKET_THEN_PIPE: WARNING: Impact: data-race
AFTER(socket_then_pipe, put(server), get(full[0]))

CASES(CASE(polled), CASE(selected), CASE(epolled), CASE(same_data),
      CASE(nested), CASE(connected), CASE(shut_down), CASE(timed_out),
      CASE(other_polled), CASE(other_selected), CASE(other_epolled),
      CASE(pipe_then_socket), CASE(socket_then_pipe))
