/* A number that a double of 4 bytes cannot hold comes with one that it can. */
#if defined(__SIZEOF_DOUBLE__) && __SIZEOF_DOUBLE__ < 8
#define MODEL_WIDE(wide, narrow) (narrow)
#else
#define MODEL_WIDE(wide, narrow) (wide)
#endif

/* An AVR would copy plain constants to its RAM, so there the tables are read from flash. */
#ifdef __AVR__
//if overfull
#error "the tables pass what an AVR can read from flash; give the outputs fewer points, or use a smaller --lookup"
//end
#include <avr/pgmspace.h>
#define MODEL_FLASH PROGMEM
#define MODEL_BYTE(cell) pgm_read_byte(&(cell))
#define MODEL_INDEX(cell) pgm_read_word(&(cell))
#define MODEL_DEGREE(cell) pgm_read_dword(&(cell))
#define MODEL_NUMBER(cell) MODEL_WIDE(model_fetch(&(cell)), pgm_read_float(&(cell)))
static inline double model_fetch(const double *cell)
{
    double x;
    memcpy_P(&x, cell, sizeof x);
    return x;
}
#else
#define MODEL_FLASH
#define MODEL_BYTE(cell) (cell)
#define MODEL_INDEX(cell) (cell)
#define MODEL_DEGREE(cell) (cell)
#define MODEL_NUMBER(cell) (cell)
#endif

//if long_indexes
#ifdef __UINT32_TYPE__
typedef __UINT32_TYPE__ model_index;
#else
typedef unsigned long model_index;
#endif
//else
typedef unsigned short model_index;
//end
