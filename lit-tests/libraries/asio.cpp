// Strands, timers and a loopback connection on a pool of threads.
// RUN: %cxx -std=c++17 -g1 %s -o %t && %clean -- %t

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/strand.hpp>
#include <cassert>
#include <thread>

namespace asio = boost::asio;
using asio::ip::tcp;
using Error = boost::system::error_code;
using namespace std::chrono_literals;

int main() {
  asio::io_context Context;
  auto Strand = asio::make_strand(Context);
  int Count = 0;
  for (int Job = 0; Job < 3; ++Job)
    asio::post(Context, [&] { asio::post(Strand, [&] { ++Count; }); });
  asio::steady_timer Tick(Strand, 5ms), Watchdog(Strand, 1min);
  Tick.async_wait([&](Error) { ++Count; });
  Watchdog.async_wait([](Error Cancelled) { assert(Cancelled); });

  tcp::acceptor Listener(Context, {asio::ip::address_v4::loopback(), 0});
  tcp::socket Server(Context), Client(Context);
  char Byte = 0;
  Listener.async_accept(Server, [&](Error) {
    Server.async_read_some(asio::buffer(&Byte, 1), [&](Error, size_t) {
      asio::post(Strand, [&] { Watchdog.cancel(); });
    });
  });
  Client.async_connect(Listener.local_endpoint(),
                       [&](Error) { Client.send(asio::buffer("x", 1)); });

  std::thread Helper([&] { Context.run(); });
  Context.run();
  Helper.join();
  return Count != 4 || Byte != 'x';
}
