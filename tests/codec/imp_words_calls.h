/* imp_words.h as one compiler made it, so that the same tests run on the C and the C++. */
#ifndef IMP_TESTS_IMP_WORDS_CALLS_H
#define IMP_TESTS_IMP_WORDS_CALLS_H

/* Together, to show that their names differ. */
#include "imp/imp.h"
#include "imp/imp_words.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct words_calls {
  const char* language;
  bool (*reader_init)(imp_words_reader*, unsigned, uint32_t, bool);
  bool (*done)(const imp_words_reader*);
  bool (*read)(imp_words_reader*, const uint8_t*, unsigned, uint64_t*);
  bool (*writer_init)(imp_words_writer*, unsigned, uint32_t);
  bool (*write)(imp_words_writer*, uint8_t*, unsigned, uint64_t);
  bool (*finish)(const imp_words_writer*, uint8_t*, bool, uint32_t*);
  bool (*find_padding)(const imp_words_writer*, uint32_t*);
} words_calls;

#define WORDS_CALLS(language)                                                               \
  {                                                                                         \
    language, imp_words_reader_init, imp_words_done, imp_words_read, imp_words_writer_init, \
        imp_words_write, imp_words_finish, imp_words_find_padding                           \
  }

extern const words_calls words_in_c99;

#ifdef __cplusplus
}
#endif

#endif
