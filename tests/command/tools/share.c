// Preloaded, this makes every file system as poor as a network share can be: it has no locks, hard
// links, sync or rename without replacing. As with SMB before Linux 6.17, a rename over a file that
// is open fails and removes that file. With NO_RENAME set, so does every rename.
// Rust's crates make some system calls themselves, so these are filtered in the kernel. For x86-64.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define ON(value, action) BPF_JUMP(BPF_JMP | BPF_JEQ, value, 0, 1), BPF_STMT(BPF_RET, action)

static int no_rename;

static int is_open(const char *path) {
    struct stat file, open;
    for (int fd = 0; fd < 256 && stat(path, &file) == 0; fd++) {
        if (fstat(fd, &open) == 0 && open.st_dev == file.st_dev && open.st_ino == file.st_ino) return 1;
    }
    return 0;
}

static void on_rename(int signal, siginfo_t *info, void *context) {
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    int is_plain = info->si_syscall == SYS_rename;
    char *from = (char *)registers[is_plain ? REG_RDI : REG_RSI];
    char *to = (char *)registers[is_plain ? REG_RSI : REG_R10];
    if (no_rename || is_open(to)) {
        unlink(to);
        registers[REG_RAX] = -ENOENT;
    } else {
        registers[REG_RAX] = syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0) ? -errno : 0;
    }
}

__attribute__((constructor)) static void install(void) {
    no_rename = getenv("NO_RENAME") != NULL;
    struct sock_filter rules[] = {
        LOAD(nr),
        ON(SYS_flock, getenv("LOCKS") ? SECCOMP_RET_ALLOW : SECCOMP_RET_ERRNO | ENOLCK),
        ON(SYS_fsync, SECCOMP_RET_ERRNO | ENOTSUP),
        ON(SYS_fdatasync, SECCOMP_RET_ERRNO | ENOTSUP),
        ON(SYS_link, SECCOMP_RET_ERRNO | EPERM),
        ON(SYS_linkat, SECCOMP_RET_ERRNO | EPERM),
        ON(SYS_rename, SECCOMP_RET_TRAP),
        ON(SYS_renameat, SECCOMP_RET_TRAP),
        BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_renameat2, 1, 0),
        BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
        LOAD(args[4]),
        ON(0, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | EINVAL),
    };
    struct sock_fprog program = {sizeof rules / sizeof *rules, rules};
    sigaction(SIGSYS, &(struct sigaction){.sa_sigaction = on_rename, .sa_flags = SA_SIGINFO}, NULL);
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program)) {
        _exit(99);
    }
}
