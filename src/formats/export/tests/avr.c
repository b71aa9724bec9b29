/* Steps a model through some rows, and sends its outputs, its slowest step in cycles, and the bytes of RAM in use. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <string.h>

#define PAINT 0xa5

extern unsigned char __heap_start;
static const double cells[] PROGMEM = {CELLS 0};
static NAMED(state) state;

static void send_byte(char byte)
{
    while (!(UCSR0A & (1 << UDRE0))) {}
    UDR0 = byte;
}

static void send(uint32_t bits)
{
    send_byte('<');
    for (int shift = 28; shift >= 0; shift -= 4) {
        char digit = bits >> shift & 15;
        send_byte(digit < 10 ? '0' + digit : 'a' + digit - 10);
    }
    send_byte('\n');
}

int main(void)
{
    double inputs[INPUTS + 1], outputs[OUTPUTS];
    uint16_t slowest = 0;
    volatile unsigned char *unused = &__heap_start;
    /* What the stack never reaches keeps its paint. */
    while (unused < (unsigned char *)SP) *unused++ = PAINT;
    UCSR0B = 1 << TXEN0;
    /* The timer ticks once in 8 cycles. */
    TCCR1B = 1 << CS11;
    NAMED(start)(&state);
    for (int row = 0; row < ROWS; row++) {
        uint16_t ticks;
        memcpy_P(inputs, &cells[row * INPUTS], INPUTS * sizeof(double));
        TCNT1 = 0;
        TIFR1 = 1 << TOV1;
        NAMED(step)(&state, inputs, outputs);
        ticks = TIFR1 & (1 << TOV1) ? UINT16_MAX : TCNT1;
        if (ticks > slowest) slowest = ticks;
        for (int i = 0; i < OUTPUTS; i++) {
            uint32_t bits;
            memcpy(&bits, &outputs[i], sizeof bits);
            send(bits);
        }
    }
    send(8UL * slowest);
    for (unused = &__heap_start; *unused == PAINT; unused++) {}
    send(RAMEND + 1 - RAMSTART - (unused - &__heap_start));
    /* The simulator ends at a sleep that nothing can wake. */
    for (volatile int wait = 0; wait < 1000; wait++) {}
    cli();
    sleep_mode();
    return 0;
}
