// Loading deal.II's two hundred libraries takes longer than most runs of the tests. So this is the
// program bmz with another entry, which loads them once for many runs:
//
//     bmz_warm --serve SOCKET          loads them, and serves until its standard input ends
//     bmz_warm SOCKET [ARGUMENT]...    has a fork of the server do what bmz does
//
// The fork takes on the client's arguments, environment, standard streams and working directory,
// and so its place in an MPI job. It ends with the client. Limits and signals do not reach it.

#include <bmz/base/environment.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <sstream>
#include <string>
#include <vector>

/// The linker's name for the main() of source/app/main.cc.
extern "C" int __real_main(int argc, char **argv);

namespace
{
void require(const bool condition, const char *what)
{
  if (condition)
    return;
  std::perror(what);
  std::abort();
}

/// What a client sends: its open files, and a text of words that each end in a zero. These are the
/// number of arguments, the arguments and the environment.
struct Request
{
  /// The three standard streams and the working directory.
  using Files = std::array<int, 4>;

  explicit Request(std::string words) : text(std::move(words)), part{text.data(), text.size()}
  {
    header.msg_iov = &part;
    header.msg_iovlen = 1;
    header.msg_control = control.data();
    header.msg_controllen = control.size();
  }

  std::string text;
  iovec part;
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(Files))> control{};
  msghdr header{};
};

/// A socket that @p join, which is bind() or connect(), has tied to a @p path.
int open_socket(const std::string &path, decltype(&connect) join)
{
  sockaddr_un address{AF_UNIX, {}};
  path.copy(address.sun_path, sizeof(address.sun_path) - 1);
  const int file = socket(AF_UNIX, SOCK_SEQPACKET, 0);
  require(join(file, reinterpret_cast<sockaddr *>(&address), sizeof(address)) == 0, path.c_str());
  return file;
}

[[noreturn]] void run_request(const int client)
{
  constexpr std::size_t longest_text = 1U << 18U;
  Request request(std::string(longest_text, '\0'));
  const ssize_t size = recvmsg(client, &request.header, 0);
  require(size > 0, "recvmsg");

  Request::Files files{};
  std::memcpy(files.data(), CMSG_DATA(CMSG_FIRSTHDR(&request.header)), sizeof(files));
  for (int stream = 0; stream < 3; ++stream)
    dup2(files[stream], stream);
  require(fchdir(files.back()) == 0, "fchdir");

  std::vector<char *> words;
  for (ssize_t start = 0; start < size; start += ssize_t(std::strlen(words.back())) + 1)
    words.push_back(&request.text[start]);
  const int argc = std::stoi(words[0]);
  for (std::size_t k = 1 + argc; k < words.size(); ++k)
    putenv(words[k]);
  words.resize(1 + argc);
  words.push_back(nullptr);
  std::exit(__real_main(argc, &words[1]));
}

/// Runs a client's request in a process of its own, and answers with how that ended.
[[noreturn]] void attend(const int client)
{
  const pid_t worker = fork();
  if (worker == 0)
  {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    run_request(client);
  }
  // A handler interrupts the wait for the client's end, and the mask keeps it until then.
  std::signal(SIGCHLD, [](int) {});
  sigset_t none;
  sigemptyset(&none);
  pollfd hang_up{client, POLLRDHUP, 0};
  if (ppoll(&hang_up, 1, nullptr, &none) > 0)
    kill(worker, SIGKILL);
  int status = 0;
  waitpid(worker, &status, 0);
  send(client, &status, sizeof(status), MSG_NOSIGNAL);
  _exit(0);
}

int serve(char **argv)
{
  bmz::restart_with_tuned_allocator(argv);
  const int listener = open_socket(argv[2], bind);
  require(listen(listener, SOMAXCONN) == 0, "listen");
  close(STDOUT_FILENO); // Clients may come now.
  require(open("/dev/null", O_WRONLY) == STDOUT_FILENO, "/dev/null");

  // What prepare_environment() sets for MPI depends on the client.
  for (const char *name : {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"})
    setenv(name, "1", 0);
  std::istringstream names(BMZ_PRELOAD);
  for (std::string name; names >> name;)
    dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL);
  require(dlopen(BMZ_DRIVER, RTLD_NOW | RTLD_GLOBAL) != nullptr, BMZ_DRIVER);

  sigset_t children;
  sigemptyset(&children);
  sigaddset(&children, SIGCHLD);
  sigprocmask(SIG_BLOCK, &children, nullptr);
  std::array<pollfd, 2> events{{{listener, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}}};
  while (poll(events.data(), events.size(), -1) > 0 && events[1].revents == 0)
  {
    const int client = accept(listener, nullptr, nullptr);
    if (fork() == 0)
      attend(client);
    close(client);
  }
  while (wait(nullptr) > 0)
    ;
  return 0;
}

int ask(const int argc, char **argv)
{
  const int server = open_socket(argv[1], connect);
  std::string text = std::to_string(argc - 1) + '\0' + "bmz" + '\0';
  for (char **list : {argv + 2, environ})
    for (; *list != nullptr; ++list)
      text.append(*list).push_back('\0');

  Request request(std::move(text));
  const Request::Files files = {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO, open(".", O_PATH)};
  cmsghdr *rights = CMSG_FIRSTHDR(&request.header);
  rights->cmsg_level = SOL_SOCKET;
  rights->cmsg_type = SCM_RIGHTS;
  rights->cmsg_len = CMSG_LEN(sizeof(files));
  std::memcpy(CMSG_DATA(rights), files.data(), sizeof(files));
  require(sendmsg(server, &request.header, 0) > 0, "sendmsg");

  int status = 0;
  require(recv(server, &status, sizeof(status), 0) == sizeof(status), "recv");
  if (WIFSIGNALED(status))
    std::raise(WTERMSIG(status));
  return WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_FAILURE;
}
} // namespace

extern "C" int __wrap_main(int argc, char **argv)
{
  require(argc > 2, "usage: bmz_warm --serve SOCKET, or bmz_warm SOCKET ARGUMENT...");
  return std::string(argv[1]) == "--serve" ? serve(argv) : ask(argc, argv);
}
