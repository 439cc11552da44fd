// RUN: %cc -g -O1 %s -luv -o %t && %clean -- %t

#include <uv.h>

enum { Jobs = 6 };
static uv_work_t Requests[Jobs];
static int Squares[Jobs], Sum, Finished;
static uv_timer_t Watchdog;

static void square(uv_work_t *Request) {
  int *Number = Request->data;
  *Number *= *Number;
}

static void collect(uv_work_t *Request, int Status) {
  Sum += *(int *)Request->data + Status;
  if (++Finished == Jobs)
    uv_timer_stop(&Watchdog);
}

static void giveUp(uv_timer_t *Timer) { uv_stop(Timer->loop); }

int main(void) {
  uv_loop_t *Loop = uv_default_loop();
  uv_timer_init(Loop, &Watchdog);
  uv_timer_start(&Watchdog, giveUp, 60000, 0);
  for (int Job = 0; Job < Jobs; ++Job) {
    Squares[Job] = Job;
    Requests[Job].data = &Squares[Job];
    uv_queue_work(Loop, &Requests[Job], square, collect);
  }
  return uv_run(Loop, UV_RUN_DEFAULT) != 0 || Sum != 55;
}
