// A library to preload, which makes the server slower: a network thread spins for SLOW_SEND_NS
// nanoseconds before each write to a socket. Every other thread is left alone.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <time.h>

static ssize_t (*real_send)(int, const void *, size_t, int);
static ssize_t (*real_sendmsg)(int, const struct msghdr *, int);
static long long delay_ns;

__attribute__((constructor)) static void start(void) {
  const char *setting = getenv("SLOW_SEND_NS");
  delay_ns = setting ? strtoll(setting, NULL, 10) : 0;
  *(void **)&real_send = dlsym(RTLD_NEXT, "send");
  *(void **)&real_sendmsg = dlsym(RTLD_NEXT, "sendmsg");
}

static long long now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void delay(void) {
  static _Thread_local char name[16];
  if (name[0] == '\0') {
    prctl(PR_GET_NAME, name);
  }
  if (strncmp(name, "net-", 4) == 0) {
    const long long end_ns = now_ns() + delay_ns;
    while (now_ns() < end_ns) {
    }
  }
}

ssize_t send(int socket, const void *bytes, size_t length, int flags) {
  delay();
  return real_send(socket, bytes, length, flags);
}

ssize_t sendmsg(int socket, const struct msghdr *message, int flags) {
  delay();
  return real_sendmsg(socket, message, flags);
}
