#include "codec/imp_words_calls.h"

#if __STDC_VERSION__ != 199901L || !defined(__STRICT_ANSI__)
#error "this file is there to be compiled as strict C99"
#endif

const words_calls words_in_c99 = WORDS_CALLS("C99");
