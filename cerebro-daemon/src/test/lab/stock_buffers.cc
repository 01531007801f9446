// For LD_PRELOAD: limits socket buffers as a stock kernel does. The settings that do so, net.core.rmem_max and
// net.core.wmem_max, belong to the whole machine, so the lab cannot lower them in its namespaces.
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" int setsockopt(int socket, int level, int option, const void* value, socklen_t size) noexcept {
    static const int STOCK_LIMIT_BYTES = 212992;
    if (level == SOL_SOCKET && (option == SO_RCVBUF || option == SO_SNDBUF) && size == sizeof(int) &&
        *static_cast<const int*>(value) > STOCK_LIMIT_BYTES) {
        value = &STOCK_LIMIT_BYTES;
    }
    return syscall(SYS_setsockopt, socket, level, option, value, size);
}
