/* Starts a program on a Cortex-M7 with no operating system. Its files and its exit status reach
 * the host by semihosting. At the end it tells how much of the stack was used. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern char __bss_start__[], __bss_end__[], stack_top[];
extern void initialise_monitor_handles(void);
extern int main(void);

enum { PAINT = 0xA5, PAINTED_BYTES = 64 * 1024, BYTES_IN_USE = 256 };

__attribute__((noinline)) static void run(void) {
    volatile char *floor = (volatile char *)((uintptr_t)stack_top - PAINTED_BYTES);
    int untouched = 0;
    for (int i = 0; i < PAINTED_BYTES - BYTES_IN_USE; i++) floor[i] = PAINT;
    memset(__bss_start__, 0, (uintptr_t)__bss_end__ - (uintptr_t)__bss_start__);
    initialise_monitor_handles();
    int status = main();
    while (floor[untouched] == PAINT) untouched++;
    fprintf(stderr, "stack %d\n", PAINTED_BYTES - untouched);
    fflush(NULL);
    _Exit(status);
}

static void reset(void) {
    *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* CPACR: the FPU is off at reset */
    __asm__ volatile("dsb\n isb");
    run();
}

static void fault(void) { _Exit(99); }

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[3])(void); /* reset, NMI and hard fault, to which all others escalate */
} vectors = {stack_top, {reset, fault, fault}};
