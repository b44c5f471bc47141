/* A plugin for qemu-aarch64 7.2 to 8.2. Each time the program calls getppid(), it prints how many
 * instructions have run. Debian ships no header for plugins, so the few declarations stand here. */
#include <inttypes.h>
#include <stdio.h>

enum { ADD_U64 = 0, GETPPID = 173 };

typedef void on_block(uint64_t plugin, void *block);
typedef void on_return(uint64_t plugin, unsigned cpu, int64_t call, int64_t result);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, on_block *callback);
void qemu_plugin_register_vcpu_syscall_ret_cb(uint64_t plugin, on_return *callback);
void qemu_plugin_register_vcpu_tb_exec_inline(void *block, int operation, void *counter, uint64_t amount);
size_t qemu_plugin_tb_n_insns(const void *block);

int qemu_plugin_version = 1;
static uint64_t instructions;

static void count_block(uint64_t plugin, void *block) {
    qemu_plugin_register_vcpu_tb_exec_inline(block, ADD_U64, &instructions, qemu_plugin_tb_n_insns(block));
}

static void print_mark(uint64_t plugin, unsigned cpu, int64_t call, int64_t result) {
    if (call == GETPPID) dprintf(1, "%" PRIu64 "\n", instructions);
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, count_block);
    qemu_plugin_register_vcpu_syscall_ret_cb(plugin, print_mark);
    return 0;
}
